import { greeting } from './greeting.js';

describe('greeting', () => {
  it('shows the name as text', () => {
    expect(greeting('<b>Ada</b>').textContent).to.equal('Hello, <b>Ada</b>!');
  });

  it('has a word for a blank name', () => {
    expect(greeting(' ').textContent).to.equal('Hello, stranger!');
  });
});
