// For a page under development: reloads it when an artifact changes, and shows build errors over it.
import type { Status } from './messages.js';
import { showError } from './overlay.js';

let seen: string | undefined;
new EventSource(new URL('events', (document.currentScript as HTMLScriptElement).src)).onmessage = ({
  data,
}: MessageEvent<string>) => {
  const { artifacts, error } = JSON.parse(data) as Status;
  if (artifacts !== (seen ??= artifacts)) location.reload();
  showError(error);
};
