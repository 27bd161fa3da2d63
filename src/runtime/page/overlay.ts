import { element } from './dom.js';

const overlay = element('pre', { role: 'alert', id: 'wheelpack-error' });
overlay.style.cssText =
  'position:fixed;inset:0;z-index:2147483647;margin:0;padding:2rem;overflow:auto;white-space:pre-wrap;background:#1b1416f2;color:#ffd9d9;font:14px/1.5 ui-monospace,monospace';

/** Covers the page with a build error, or uncovers it. */
export function showError(error: string | undefined): void {
  overlay.textContent = error ?? '';
  if (error) document.documentElement.append(overlay);
  else overlay.remove();
}
