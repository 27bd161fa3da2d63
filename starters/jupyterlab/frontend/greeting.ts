export function greeting(name: string): HTMLElement {
  const element = document.createElement('div');
  element.className = 'hello-panel';
  element.textContent = `Hello, ${name.trim() || 'stranger'}!`;
  return element;
}
