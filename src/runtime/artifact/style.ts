/** Adds a stylesheet to the page, if there is one. */
export function inject(css: string): void {
  if (typeof document === 'undefined') return;
  var style = document.createElement('style');
  style.textContent = css;
  document.head.appendChild(style);
}
