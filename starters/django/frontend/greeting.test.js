import { showGreeting } from './greeting.js';

describe('showGreeting', () => {
  let form;
  beforeEach(() => {
    form = document.createElement('form');
    form.innerHTML = '<input name="name" value="Ada"><output></output>';
  });

  it('sends the name, and shows the answer', async () => {
    await showGreeting(form, async (url, { body }) => Response.json({ greeting: `Hi, ${body.get('name')}` }));
    expect(form.textContent).to.equal('Hi, Ada');
  });

  it('shows a failure', async () => {
    await showGreeting(form, async () => new Response('', { status: 403 }));
    expect(form.textContent).to.equal('No greeting: status 403');
  });
});
