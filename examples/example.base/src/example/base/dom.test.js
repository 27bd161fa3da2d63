import { element } from './dom.js';

describe('element', () => {
  it('sets attributes and keeps strings as text', () => {
    expect(element('p', { class: 'note' }, '<b>').outerHTML).to.equal('<p class="note">&lt;b&gt;</p>');
  });
});
