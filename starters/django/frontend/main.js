import { showGreeting } from './greeting.js';
import './style.css';

const form = document.querySelector('#hello');

form.addEventListener('submit', (event) => {
  event.preventDefault();
  showGreeting(form);
});
