// What takes the place of a global or a module that the real page would supply: it can be read, called and extended.
const STAND_INS = new WeakMap<object, string>();

export interface Listener {
  /** Something is added to it, as a jQuery plugin is. */
  onSet(name: string, value: unknown): void;
  onCall(name: string, args: readonly unknown[]): void;
}

export function nameOfStandIn(value: object): string | undefined {
  return STAND_INS.get(value);
}

export function standIn(name: string, listener: Listener): unknown {
  const members = new Map<string | symbol, unknown>([
    ['then', undefined],
    ['__esModule', undefined],
    // Lowered code calls through these what other code calls directly.
    ['call', Function.prototype.call],
    ['apply', Function.prototype.apply],
    ['bind', Function.prototype.bind],
    [Symbol.toPrimitive, () => name],
    [Symbol.iterator, () => [].values()],
  ]);
  const result = (args: readonly unknown[]): object => {
    listener.onCall(name, args);
    return standIn(`${name}()`, { ...listener, onSet: () => undefined }) as object;
  };
  const proxy = new Proxy(function () {}, {
    get(_target, key) {
      if (!members.has(key) && typeof key === 'string') members.set(key, standIn(`${name}.${key}`, listener));
      return members.get(key);
    },
    set(_target, key, value) {
      members.set(key, value);
      listener.onSet(`${name}.${String(key)}`, value);
      return true;
    },
    apply: (_target, _self, args) => result(args),
    construct: (_target, args) => result(args),
  });
  STAND_INS.set(proxy, name);
  return proxy;
}
