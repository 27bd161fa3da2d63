import widget from './widget.js';

/** Stands in for anywidget's model. `saved` is what Python would have. */
function modelOf(traits) {
  const events = new EventTarget();
  return {
    saved: { ...traits },
    get: (name) => traits[name],
    set(name, value) {
      traits[name] = value;
      events.dispatchEvent(new Event(`change:${name}`));
    },
    save_changes() {
      this.saved = { ...traits };
    },
    on: (event, listener) => events.addEventListener(event, listener),
    off: (event, listener) => events.removeEventListener(event, listener),
  };
}

describe('the widget', () => {
  it('counts a click, and tells Python', () => {
    const model = modelOf({ value: 2 });
    const el = document.createElement('div');
    widget.render({ model, el });
    el.querySelector('button').click();
    expect(el.textContent).to.equal('Count: 3');
    expect(model.saved).to.deep.equal({ value: 3 });
  });
});
