/** A browser hides the attribute from styles and selectors, but not the property from scripts. */
function nonceOfPage(): string | undefined {
  var script = document.querySelector<HTMLScriptElement>('script[nonce]');
  return __webpack_nonce__ || (script ? script.nonce : undefined);
}

/** Adds a stylesheet to the page, if there is one. */
export function inject(css: string): HTMLStyleElement | undefined {
  if (typeof document === 'undefined') return;
  var style = document.createElement('style');
  var nonce = nonceOfPage();
  if (nonce) style.setAttribute('nonce', nonce);
  style.textContent = css;
  return document.head.appendChild(style);
}
