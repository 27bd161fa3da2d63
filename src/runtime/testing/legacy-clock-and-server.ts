// The fake timers and fake servers of sinon 1, made of today's.
import type { SinonStatic } from 'sinon';
import { globals } from './framework.js';

type Nise = typeof import('nise');
export type Method = (this: object, ...args: unknown[]) => unknown;
export type Methods = Record<string, Method>;

/** What sinon 1 faked. Today's also stops promises' and Node's own queues, which old tests do not expect. */
const OLD_TIMERS = ['setTimeout', 'clearTimeout', 'setImmediate', 'clearImmediate', 'setInterval', 'clearInterval', 'Date']; // prettier-ignore

export function useFakeTimers(sandbox: Methods, args: readonly unknown[]): unknown {
  const names = args.filter((arg) => typeof arg === 'string');
  const [first] = args;
  const given =
    typeof first === 'number' || first instanceof Date ? { now: first } : typeof first === 'object' ? first : {};
  // A clock that was left installed did not stand in the way of the next.
  (globalThis.Date as { clock?: { uninstall(): void } }).clock?.uninstall();
  const toFake = names.length > 0 ? names : OLD_TIMERS;
  // It gave a browser setImmediate for as long as it ran.
  const lent = toFake.filter((name) => OLD_TIMERS.includes(name) && !globals[name]);
  for (const name of lent) globals[name] = () => undefined;
  // With `global`, sinon looks at the timers as they are now, polyfills included, and not as they were when it loaded.
  const clock = sandbox.useFakeTimers?.({ global: globalThis, toFake, ...given }) as Methods;
  const { uninstall } = clock;
  let installed = true;
  clock.restore = clock.uninstall = () => {
    if (!installed) return [];
    installed = false;
    const pending = uninstall?.call(clock);
    for (const name of lent) delete globals[name];
    return pending;
  };
  return clock;
}

export function withOldServers(nise: Nise, sinon: SinonStatic): Nise {
  const { fakeServer = {}, fakeServerWithClock = {} } = nise as unknown as Record<string, Methods>;
  const { respondWith } = fakeServer;
  // A string stood for that very URL. nise reads it as a route, in which ? + : and * have meanings.
  fakeServer.respondWith = function (...args) {
    const at = args.length > 2 ? 1 : args.length - 2;
    const url = args[at];
    if (typeof url === 'string' && url !== '') args[at] = { test: (asked: string) => asked === url };
    return respondWith?.apply(this, args);
  };
  // nise's own clock fakes more, and takes the real timers away when the server uninstalls it a second time.
  const { addRequest } = fakeServerWithClock;
  fakeServerWithClock.addRequest = function (request) {
    if ((request as { async?: boolean }).async && !('clock' in setTimeout)) {
      useFakeTimers(sinon.createSandbox() as unknown as Methods, []);
      Object.assign(this, { resetClock: true });
    }
    return addRequest?.call(this, request);
  };
  return nise;
}
