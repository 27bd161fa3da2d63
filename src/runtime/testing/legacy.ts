// Tests written for calmjs met chai 2, sinon 1, mocha 3 and RequireJS 2.1. This gives today's versions the behaviour that has gone since.
import type { Hook } from 'mocha';
import type { SinonStatic } from 'sinon';

type Chai = typeof import('chai');
type Method = (this: object, ...args: unknown[]) => unknown;

export function makeChaiLegacy(chai: Chai): void {
  const { Assertion, util, assert, expect } = chai;
  const overwrite = (name: string, wrap: (inner: Method) => Method): void =>
    Assertion.overwriteMethod(name, wrap as never);
  // An unknown word in a chain was no error.
  chai.config.useProxy = false;
  overwrite(
    'property',
    (inner) =>
      function (...args) {
        // `deep` meant that the name is a path.
        const [name] = args;
        if (util.flag(this, 'deep') && typeof name === 'string' && /[.[]/.test(name)) util.flag(this, 'nested', true);
        return inner.apply(this, args);
      },
  );
  for (const name of ['include', 'includes', 'contain', 'contains']) {
    const compareDeeply = (inner: Method): Method =>
      function (...args) {
        // Objects in a list were compared by value.
        if (Array.isArray(util.flag(this, 'object')) && typeof args[0] === 'object') util.flag(this, 'deep', true);
        return inner.apply(this, args);
      };
    Assertion.overwriteChainableMethod(name, compareDeeply as never, ((inner: Method) => inner) as never);
  }
  Assertion.overwriteProperty(
    'empty',
    ((inner: () => unknown) =>
      function (this: object) {
        // What had no length or keys counted as empty, and was no TypeError.
        if (['number', 'boolean', 'function'].includes(typeof util.flag(this, 'object'))) {
          util.flag(this, 'object', { ...util.flag(this, 'object') });
        }
        return inner.call(this);
      }) as never,
  );
  Object.assign(assert, {
    deepProperty: assert.nestedProperty,
    notDeepProperty: assert.notNestedProperty,
    deepPropertyVal: (object: unknown, name: string, value: unknown, message?: string) =>
      void expect(object, message).to.have.deep.property(name, value),
    deepPropertyNotVal: assert.notNestedPropertyVal,
    propertyNotVal: assert.notPropertyVal,
    include: (list: unknown, item: unknown, message?: string) => void expect(list, message).to.include(item),
  });
}

/** What sinon 1 faked. Today's also stops promises' and Node's own queues, which old tests do not expect. */
const OLD_TIMERS = [
  'setTimeout',
  'clearTimeout',
  'setImmediate',
  'clearImmediate',
  'setInterval',
  'clearInterval',
  'Date',
];

type Sandbox = Record<string, Method>;

export function makeSinonLegacy(sinon: SinonStatic, nise: () => typeof import('nise')): object {
  const adapt = (modern: Sandbox): Record<string, unknown> => {
    const fakes: { restore(): void }[] = [];
    const keep = <T extends { restore(): void }>(fake: T): T => (fakes.push(fake), fake);
    const old = Object.create(modern) as Record<string, unknown>;
    const add = (members: Record<string, unknown>): void => {
      for (const [name, value] of Object.entries(members)) {
        Object.defineProperty(old, name, { value, writable: true, enumerable: true, configurable: true });
      }
    };
    const resettable = (fake: unknown): unknown => {
      // `reset` forgot the calls, and kept the behaviour.
      const spy = fake as { reset?: unknown; resetHistory?: unknown };
      if (spy.resetHistory) spy.reset = spy.resetHistory;
      return spy;
    };
    add({
      spy: (...args: unknown[]) => resettable(modern.spy?.(...args)),
      stub: (...args: unknown[]) => {
        const stub = modern.stub?.(...args.slice(0, 2)) as Sandbox;
        return resettable(typeof args[2] === 'function' ? stub.callsFake?.(args[2]) : stub);
      },
      useFakeTimers: (...args: unknown[]) => {
        const names = args.filter((arg) => typeof arg === 'string');
        const [first] = args;
        const given =
          typeof first === 'number' || first instanceof Date ? { now: first } : typeof first === 'object' ? first : {};
        const clock = modern.useFakeTimers?.({
          toFake: names.length > 0 ? names : OLD_TIMERS.filter((name) => name in globalThis),
          ...given,
        });
        return (old.clock = clock);
      },
      useFakeXMLHttpRequest: () => keep(nise().fakeXhr.useFakeXMLHttpRequest() as { restore(): void }),
      useFakeServer: () => (old.server = keep(nise().fakeServer.create())),
      restore: () => {
        for (const fake of fakes.splice(0)) fake.restore();
        modern.restore?.();
      },
    });
    return old;
  };

  const create = ({ useFakeTimers, useFakeServer }: Record<string, unknown> = {}): Sandbox => {
    const sandbox = adapt(sinon.createSandbox() as unknown as Sandbox) as Sandbox;
    if (useFakeTimers) sandbox.useFakeTimers?.();
    if (useFakeServer) sandbox.useFakeServer?.();
    return sandbox;
  };
  const test = (body: Method): Method => {
    function run(this: object, ...args: unknown[]): unknown {
      const sandbox = create({ useFakeTimers: true, useFakeServer: true });
      const { spy, stub, mock, clock, server } = sandbox;
      try {
        return body.apply(Object.assign(this, { spy, stub, mock, clock, server, sandbox }), args);
      } finally {
        sandbox.restore?.();
      }
    }
    // mocha tells an asynchronous test by its parameter.
    return Object.defineProperty(run, 'length', { value: body.length });
  };
  const fromNise = (name: 'fakeServer' | 'fakeServerWithClock'): PropertyDescriptor => ({
    get: () => (nise() as unknown as Sandbox)[name],
  });
  return Object.defineProperties(adapt(sinon as unknown as Sandbox), {
    sandbox: { value: { create } },
    test: { value: test },
    fakeServer: fromNise('fakeServer'),
    fakeServerWithClock: fromNise('fakeServerWithClock'),
    FakeXMLHttpRequest: { get: () => nise().fakeXhr.FakeXMLHttpRequest },
  });
}

/** `afterEach` did not run for a test that `beforeEach` had skipped, so it may undo what was never set up. */
export function spareSkippedTest(hook: Hook): void {
  const { fn, ctx, title, parent } = hook;
  if (
    !title.startsWith('"after each"') ||
    parent?.root ||
    !ctx?.currentTest?.pending ||
    ctx.currentTest.duration !== undefined
  ) {
    return;
  }
  hook.fn = (done?: () => void): void => {
    hook.fn = fn;
    done?.();
  };
}

/** RequireJS looked up `setTimeout` on each use, so fake timers could drive it. */
export function makeRequireJsLegacy(requirejs: unknown): void {
  const loader = requirejs as { nextTick: unknown; s: { contexts: { _: { nextTick: unknown } } } };
  loader.nextTick = loader.s.contexts._.nextTick = (work: () => void): unknown => setTimeout(work, 4);
}

/** A second `done()` with no error came after the result had been sent, so it failed nothing. */
export function isRepeatedDone(error: unknown): boolean {
  const { code, value } = (error ?? {}) as { code?: string; value?: unknown };
  return code === 'ERR_MOCHA_MULTIPLE_DONE' && !value;
}
