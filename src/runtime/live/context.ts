// `import.meta.hot`, with the meaning that Vite gave it.
import { afterUpdate, exportsOf, moduleAt, settle, type HotModule, type Legacy, type ModuleId } from './bundler.js';

type Handler<T> = (value: T) => unknown;

const contexts = new WeakMap<HotModule, HotContext>();

class HotContext {
  readonly data: Legacy;

  constructor(private readonly module: HotModule) {
    this.data = (module.hot.data?.own as Legacy | undefined) ?? {};
    module.hot.dispose((legacy) => (legacy.own = this.data));
  }

  /** The loader has put ids in place of the paths. */
  accept(what?: ModuleId | readonly ModuleId[] | Handler<unknown>, then?: Handler<unknown>): void {
    const { id, hot } = this.module;
    if (typeof what === 'string') {
      hot.accept([what], () => afterUpdate(async () => then?.(await exportsOf(what))));
    } else if (typeof what === 'object') {
      hot.accept(what, () => afterUpdate(async () => then?.(await Promise.all(what.map(exportsOf)))));
    } else {
      hot.accept();
      hot.dispose(() => afterUpdate(async () => moduleAt(id) && what?.(await moduleAt(id)?.exports)));
    }
  }

  acceptExports(_names: unknown, then?: Handler<unknown>): void {
    this.accept(then);
  }

  dispose(handler: Handler<Legacy>): void {
    this.module.hot.dispose(() => void handler(this.data));
  }

  prune(handler: Handler<Legacy>): void {
    this.module.hot.dispose(() => afterUpdate(() => moduleAt(this.module.id) ?? handler(this.data)));
  }

  invalidate(): void {
    const { hot } = moduleAt(this.module.id) ?? this.module;
    const wasIdle = hot.status() === 'idle';
    hot.invalidate();
    if (wasIdle) settle().catch(() => location.reload());
  }

  // Vite's events are for its plugins, and never come.
  on(): void {}
  off(): void {}
  send(): void {}
  decline(): void {}
}

export function contextOf(module: HotModule): HotContext {
  const context = contexts.get(module) ?? new HotContext(module);
  contexts.set(module, context);
  return context;
}
