import { showGreeting } from './greeting.js';

describe('showGreeting', () => {
  it('sends the name, and shows the answer', async () => {
    const output = document.createElement('output');
    await showGreeting(output, 'Ada', async (url) => Response.json({ greeting: `You asked for ${url}` }));
    expect(output.textContent).to.equal('You asked for api/greeting?name=Ada');
  });

  it('shows a failure', async () => {
    const output = document.createElement('output');
    await showGreeting(output, 'Ada', async () => new Response('', { status: 500 }));
    expect(output.textContent).to.equal('No greeting: status 500');
  });
});
