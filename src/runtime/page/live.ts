// The client on a page under development: it applies updates, swaps stylesheets, reloads, and shows errors.
import { CLIENT, OWN_PATH, type Client, type LiveBundle, type LiveState } from '../live/protocol.js';
import { showError } from './overlay.js';

const RETRY_MS = 500;

const script = document.currentScript as HTMLScriptElement;
const { searchParams } = new URL(script.src);
// The page's own code may look among its scripts, for a nonce or for its own address.
script.remove();

const bundles: LiveBundle[] = [];
const styles = new Map<string, string>();
let state: LiveState | undefined;
let queue = Promise.resolve();
let isLeaving = false;

function reload(): void {
  if (!isLeaving) location.reload();
  isLeaving = true;
  // The page may ask whether to leave, and be told no.
  setTimeout(() => (isLeaving = false), 2000);
}

async function updateScripts({ bundles: states }: LiveState): Promise<void> {
  for (const bundle of bundles) {
    const { hash = bundle.hash(), updates = {} } = states[bundle.name] ?? {};
    while (bundle.hash() !== hash) {
      const from = bundle.hash();
      const manifest = updates[from];
      if (manifest) await bundle.update(manifest);
      if (bundle.hash() === from) throw new Error('The page has missed an update.');
    }
  }
}

/** The old sheet stays until the new one is there, so that nothing flashes. */
function swap(link: HTMLLinkElement, mark: string): Promise<void> {
  const next = link.cloneNode() as HTMLLinkElement;
  const url = new URL(link.href);
  url.searchParams.set('wheelpack', mark.slice(0, 12));
  Object.assign(next, { href: url.href, nonce: link.nonce });
  return new Promise((resolve) => {
    next.onload = next.onerror = () => resolve(link.remove());
    link.after(next);
  });
}

async function updateStyles({ styles: marks }: LiveState): Promise<void> {
  const links = [...document.querySelectorAll<HTMLLinkElement>('link[rel~=stylesheet][href]:not([disabled])')];
  for (const [path, mark] of Object.entries(marks)) {
    const before = styles.get(path) ?? mark;
    styles.set(path, mark);
    if (before === mark) continue;
    const isThis = (url: string): boolean => new URL(url).pathname === path;
    const named = links.filter(({ href }) => isThis(href));
    await Promise.all(named.map((link) => swap(link, mark)));
    // It came by an @import, or into a shadow tree.
    if (named.length === 0 && performance.getEntriesByType('resource').some(({ name }) => isThis(name))) reload();
  }
}

function catchUp(): Promise<void> {
  return (queue = queue.then(async () => {
    const now = state;
    if (!now) return;
    if (now.epoch !== searchParams.get('epoch')) return reload();
    showError(now.error);
    if (now.error === undefined) await Promise.all([updateScripts(now), updateStyles(now)]).catch(reload);
  }));
}

function connect(): void {
  const socket = new WebSocket(`${location.origin.replace(/^http/, 'ws')}${OWN_PATH}socket`);
  socket.onclose = () => setTimeout(connect, RETRY_MS);
  socket.onmessage = async ({ data }: MessageEvent<string>) => {
    const { serial } = (state = JSON.parse(data) as LiveState);
    await catchUp();
    socket.send(String(serial));
  };
}

const client: Client = {
  register(bundle) {
    bundles.push(bundle);
    // It may be older than the last message. If it is newer, the next one is on its way.
    if (state?.bundles[bundle.name]?.updates[bundle.hash()]) setTimeout(catchUp);
  },
};
Object.assign(globalThis, { [CLIENT]: client });
connect();
