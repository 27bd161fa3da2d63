// For a page under development: reloads it when an artifact changes, and shows build errors over it.
import { element } from './dom.js';
import type { Status } from './messages.js';

const overlay = element('pre', { role: 'alert', id: 'wheelpack-error' });
overlay.style.cssText =
  'position:fixed;inset:0;z-index:2147483647;margin:0;padding:2rem;overflow:auto;white-space:pre-wrap;background:#1b1416f2;color:#ffd9d9;font:14px/1.5 ui-monospace,monospace';

let seen: string | undefined;
new EventSource(new URL('events', (document.currentScript as HTMLScriptElement).src)).onmessage = ({
  data,
}: MessageEvent<string>) => {
  const { artifacts, error } = JSON.parse(data) as Status;
  if (artifacts !== (seen ??= artifacts)) location.reload();
  overlay.textContent = error ?? '';
  if (error) document.documentElement.append(overlay);
  else overlay.remove();
};
