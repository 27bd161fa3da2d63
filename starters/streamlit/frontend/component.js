import './component.css';

/** Streamlit calls this at first, and again whenever `data` from Python changes. */
export default function render({ parentElement, data, setStateValue }) {
  const button = parentElement.querySelector('button') ?? parentElement.appendChild(document.createElement('button'));
  let { count } = data;
  const draw = () => (button.textContent = `${data.label}: ${count}`);
  draw();
  // Assigned, so that each call replaces the handler of the one before.
  button.onclick = () => {
    setStateValue('count', ++count);
    draw();
  };
}
