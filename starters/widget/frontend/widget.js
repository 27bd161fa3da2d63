import './widget.css';

/** anywidget calls this for each view. `model` holds the traits that Python marks with `sync=True`. */
function render({ model, el }) {
  const button = el.appendChild(document.createElement('button'));
  button.className = 'counter-button';
  button.addEventListener('click', () => {
    model.set('value', model.get('value') + 1);
    model.save_changes();
  });

  const draw = () => (button.textContent = `Count: ${model.get('value')}`);
  draw();
  model.on('change:value', draw);
  return () => model.off('change:value', draw);
}

export default { render };
