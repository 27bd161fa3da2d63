import render from './component.js';

describe('the component', () => {
  it('counts a click, and tells Python', () => {
    const parentElement = document.createElement('div');
    const sent = [];
    const setStateValue = (name, value) => sent.push([name, value]);
    render({ parentElement, setStateValue, data: { label: 'Count', count: 0 } });
    render({ parentElement, setStateValue, data: { label: 'Count', count: 2 } });
    parentElement.querySelector('button').click();
    expect(parentElement.textContent).to.equal('Count: 3');
    expect(sent).to.deep.equal([['count', 3]]);
  });
});
