import { showGreeting } from './greeting.js';

const form = document.querySelector('form');

form.addEventListener('submit', (event) => {
  event.preventDefault();
  showGreeting(form.querySelector('output'), form.querySelector('input').value);
});
