// Tests written for calmjs met sinon 1. This gives today's sinon the behaviour that has gone since, and takes no method away.
import type { SinonStatic } from 'sinon';
import { useFakeTimers, withOldServers, type Methods, type Method } from './legacy-clock-and-server.js';

type Nise = typeof import('nise');
type Members = Record<string, unknown>;

interface SandboxConfig {
  readonly injectInto?: object | null;
  readonly injectIntoThis?: boolean;
  readonly properties?: readonly string[];
  readonly useFakeTimers?: boolean | readonly unknown[];
  readonly useFakeServer?: unknown;
}

const TEST_CONFIG: SandboxConfig = {
  injectIntoThis: true,
  properties: ['spy', 'stub', 'mock', 'clock', 'server', 'requests'],
  useFakeTimers: true,
  useFakeServer: true,
};

export function makeSinonLegacy(sinon: SinonStatic, loadNise: () => Nise): object {
  let loaded: Nise | undefined;
  const nise = (): Nise => (loaded ??= withOldServers(loadNise(), sinon));
  const create = (config: SandboxConfig = {}): Methods => {
    const sandbox = adapt(sinon.createSandbox(), nise);
    const { useFakeTimers, useFakeServer, injectInto, properties = [] } = config;
    if (useFakeServer) sandbox.useFakeServer?.();
    if (useFakeTimers) sandbox.useFakeTimers?.(...(useFakeTimers === true ? [] : useFakeTimers));
    for (const name of properties) {
      const value = name === 'sandbox' ? sandbox : sandbox[name];
      if (injectInto && value) Object.assign(injectInto, { [name]: value });
    }
    return sandbox;
  };

  const test = (body: Method): Method => {
    function run(this: object, done?: unknown): unknown {
      const config = { ...TEST_CONFIG, ...(legacy.config as SandboxConfig | undefined) };
      const sandbox = create({ ...config, injectInto: config.injectIntoThis ? this : config.injectInto });
      const end = (failed: unknown): unknown => (failed ? sandbox.restore?.() : sandbox.verifyAndRestore?.());
      const waits = body.length > 0 && typeof done === 'function';
      let result: unknown;
      try {
        result = body.call(
          Object.assign(this, { sandbox }),
          waits ? (error: unknown) => (end(error), done(error) as unknown) : done,
        );
      } catch (error) {
        end(true);
        throw error;
      }
      if (!waits) end(false);
      return result;
    }
    // mocha tells an asynchronous test by its parameter.
    return Object.defineProperty(run, 'length', { value: body.length });
  };

  const legacy: Members = adapt(sinon, nise);
  const restoreAll = legacy.restore as Method;
  define(legacy, {
    sandbox: { create },
    collection: create(),
    test,
    extend: Object.assign,
    deepEqual: (a: unknown, b: unknown) => {
      const spy = sinon.createSandbox().spy();
      spy(b);
      return spy.calledWithExactly(a);
    },
    restore: (object?: Members) =>
      object ? fakesIn(object).forEach((fake) => fake.restore?.()) : restoreAll.call(legacy),
  });
  return Object.defineProperties(legacy, {
    fakeServer: { get: () => nise().fakeServer },
    fakeServerWithClock: { get: () => (nise() as unknown as Members).fakeServerWithClock },
    FakeXMLHttpRequest: { get: () => nise().fakeXhr.FakeXMLHttpRequest },
  });
}

/** A sandbox, or sinon itself, with the old signatures. */
function adapt(sandbox: object, nise: () => Nise): Methods {
  const modern = sandbox as Methods;
  const old = Object.create(modern) as Methods;
  const fakes: { restore(): void }[] = [];
  const keep = <T extends { restore(): void }>(fake: T): T => (fakes.push(fake), fake);
  const useFakeServer = (): unknown => {
    const server = keep(nise().fakeServer.create());
    define(old, { server, requests: server.requests });
    return server;
  };
  const restore = (): void => {
    for (const fake of fakes.splice(0)) fake.restore();
    modern.restore?.();
  };
  define(old, {
    spy: (...args: unknown[]) => withOldReset(modern.spy?.(...args)),
    stub: (...args: unknown[]) => {
      const stub = withOldReset(modern.stub?.(...args.slice(0, 2)));
      if (args.length < 3 || args[2] === undefined) return stub;
      return typeof args[2] === 'function' && stub.callsFake ? stub.callsFake(args[2]) : stub.value?.(args[2]);
    },
    createStubInstance: (...args: unknown[]) => withOldReset(modern.createStubInstance?.(...args)),
    useFakeTimers: (...args: unknown[]) => {
      const clock = useFakeTimers(modern, args);
      define(old, { clock });
      return clock;
    },
    useFakeXMLHttpRequest: () => keep(nise().fakeXhr.useFakeXMLHttpRequest() as { restore(): void }),
    useFakeServer,
    restore,
    verifyAndRestore: () => {
      try {
        modern.verify?.();
      } finally {
        restore();
      }
    },
  });
  return old;
}

/** `reset` forgot the calls, and kept the behaviour. */
function withOldReset(made: unknown): Methods {
  const fakes =
    typeof made === 'function' && 'resetHistory' in made ? [made as unknown as Methods] : fakesIn(made as Members);
  for (const fake of fakes) {
    const { resetHistory, withArgs } = fake;
    define(fake, {
      reset: () => (resetHistory?.call(fake), fake),
      withArgs: (...args: unknown[]) => withOldReset(withArgs?.apply(fake, args)),
    });
  }
  return made as Methods;
}

function fakesIn(object: Members | null): Methods[] {
  if (!object || object === Object.prototype) return [];
  const own = Object.values(Object.getOwnPropertyDescriptors(object)).map(({ value }) => value as Methods | undefined);
  return [
    ...own.filter((value): value is Methods => Boolean(value?.isSinonProxy)),
    ...fakesIn(Object.getPrototypeOf(object) as Members | null),
  ];
}

function define(target: object, members: Members): void {
  for (const [name, value] of Object.entries(members)) {
    Object.defineProperty(target, name, { value, writable: true, enumerable: true, configurable: true });
  }
}
