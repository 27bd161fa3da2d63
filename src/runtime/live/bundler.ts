// As much of the bundlers' own hot replacement as we use.
import type { UpdateManifest } from './protocol.js';

export type ModuleId = string;
/** What a module leaves for the version that replaces it. */
export type Legacy = Record<string, unknown>;

export interface HotModule {
  readonly id: ModuleId;
  readonly exports: unknown;
  readonly hot: {
    readonly data: Legacy | undefined;
    accept(ids?: readonly ModuleId[], then?: () => void): void;
    dispose(handler: (legacy: Legacy) => void): void;
    invalidate(): void;
    status(): string;
    check(apply: true): Promise<unknown>;
    apply(): Promise<unknown>;
  };
}

interface Loader {
  (id: ModuleId): unknown;
  readonly c: Readonly<Record<ModuleId, HotModule | undefined>>;
  /** Fetches the manifest of the next update. */
  hmrM(): Promise<UpdateManifest>;
}

declare const __webpack_require__: Loader;
declare const __webpack_module__: HotModule;
declare const __webpack_hash__: string;

// webpack gives modules an `id` only if one of them asks for its own.
void __webpack_module__.id;

const waiting: (() => unknown)[] = [];

export const hash = (): string => __webpack_hash__;
export const exportsOf = (id: ModuleId): unknown => __webpack_require__(id);
/** The module that has the id now. Undefined if nothing imports it any more. */
export const moduleAt = (id: ModuleId): HotModule | undefined => __webpack_require__.c[id];

/** For work that needs all new modules to have run. */
export function afterUpdate(work: () => unknown): void {
  if (!waiting.includes(work)) waiting.push(work);
}

/** The manifest came with the server's message, which spares a request that the page's policy might forbid. */
export async function update(manifest: UpdateManifest): Promise<void> {
  __webpack_require__.hmrM = () => Promise.resolve(manifest);
  await __webpack_module__.hot.check(true);
  await settle();
}

/** Does the waiting work, and passes what that has invalidated on to its importers. */
export async function settle(): Promise<void> {
  const { hot } = __webpack_module__;
  for (;;) {
    for (const work of waiting.splice(0)) await work();
    if (hot.status() !== 'ready') return;
    await hot.apply();
  }
}
