// What takes the place of a global or a module that the real page would supply: it can be read, called and extended.
const STAND_INS = new WeakMap<object, string>();

export function nameOfStandIn(value: object): string | undefined {
  return STAND_INS.get(value);
}

/** `onSet` hears of what is added to it, as a jQuery plugin is. */
export function standIn(name: string, onSet: (name: string, value: unknown) => void): unknown {
  const members = new Map<string | symbol, unknown>([
    ['then', undefined],
    ['__esModule', undefined],
    [Symbol.toPrimitive, () => name],
    [Symbol.iterator, () => [].values()],
  ]);
  const result = (): object => standIn(`${name}()`, () => undefined) as object;
  const proxy = new Proxy(function () {}, {
    get(_target, key) {
      if (!members.has(key) && typeof key === 'string') members.set(key, standIn(`${name}.${key}`, onSet));
      return members.get(key);
    },
    set(_target, key, value) {
      members.set(key, value);
      onSet(`${name}.${String(key)}`, value);
      return true;
    },
    apply: result,
    construct: result,
  });
  STAND_INS.set(proxy, name);
  return proxy;
}
