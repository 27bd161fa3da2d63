// Lets one process serve one isolated test file after another, as long as each can be undone whole.
type Properties = Map<PropertyKey, PropertyDescriptor>;

const { defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, isExtensible, ownKeys } = Reflect;
const { setImmediate } = globalThis;
const isObject = (value: unknown): value is object =>
  (typeof value === 'object' && value !== null) || typeof value === 'function';

/** Node keeps some state of its own under such symbols. */
const isNodes = (key: PropertyKey): boolean =>
  typeof key === 'symbol' && /^(undici|nodejs)\./.test(key.description ?? '');

function propertiesOf(target: object): Properties {
  return new Map(ownKeys(target).map((key) => [key, getOwnPropertyDescriptor(target, key) ?? {}]));
}

/** The global object, what it holds, and their prototypes. */
function sharedObjects(): object[] {
  const root = globalThis as unknown as Record<string, unknown>;
  // Node defines some on first use.
  void new Response('').headers;
  const values = Object.getOwnPropertyNames(root).map((name) => (name === 'localStorage' ? undefined : root[name]));
  const all = new Set([root, process.env, ...values].filter(isObject));
  for (const value of all) {
    for (const next of [getPrototypeOf(value), getOwnPropertyDescriptor(value, 'prototype')?.value]) {
      if (isObject(next)) all.add(next);
    }
  }
  return [...all];
}

/** Notes how the process is now. The function that it gives puts it back so, or says that it could not. */
export function remember(): () => Promise<boolean> {
  const objects = sharedObjects().map((target) => ({
    target,
    before: propertiesOf(target),
    open: isExtensible(target),
  }));
  const listeners = new Map(process.eventNames().map((name) => [name, process.rawListeners(name)]));
  const pending = (): number =>
    process.getActiveResourcesInfo().filter((kind) => !/^(Pipe|TTY|Write|SimpleWrite|MessagePort)/.test(kind)).length;
  const [waiting, folder] = [pending(), process.cwd()];

  const putBack = (): boolean => {
    let whole = true;
    for (let index = 0; index < objects.length; index++) {
      const { target, before, open } = objects[index] as (typeof objects)[number];
      for (const key of ownKeys(target)) {
        if (!before.has(key) && !isNodes(key)) {
          whole = deleteProperty(target, key) && whole;
        }
      }
      for (const [key, was] of before) {
        const now = getOwnPropertyDescriptor(target, key);
        const isSame = now !== undefined && Object.is(now.value, was.value) && now.get === was.get;
        if (!isSame && !(target === process && String(key).startsWith('_'))) {
          whole = defineProperty(target, key, was) && whole;
        }
      }
      whole &&= isExtensible(target) === open;
    }
    return whole;
  };
  return async () => {
    const whole = putBack();
    for (const name of process.eventNames()) {
      const added = process.rawListeners(name).filter((listener) => !listeners.get(name)?.includes(listener));
      for (const listener of added) process.off(name, listener as () => void);
    }
    await new Promise((resolve) => setImmediate(resolve));
    // A timer or a request that is still to come would run among the next file's globals.
    return whole && pending() <= waiting && process.cwd() === folder;
  };
}
