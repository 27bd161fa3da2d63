// Joins the hot replacement in Vue's development build to the bundler.
import type { HotModule } from './bundler.js';

interface Component {
  __hmrId?: string;
  readonly render?: unknown;
}
interface Runtime {
  createRecord(id: string, component: Component): boolean;
  rerender(id: string, render: unknown): void;
  reload(id: string, component: Component): void;
}

/** Fingerprints of the whole file, and of all but its template and styles. */
interface Marks {
  readonly file: string;
  readonly script: string;
}

export function acceptComponent(module: HotModule, component: Component, id: string, marks: Marks): void {
  const runtime = (globalThis as { __VUE_HMR_RUNTIME__?: Runtime }).__VUE_HMR_RUNTIME__;
  if (!runtime) return;
  const before = module.hot.data?.marks as Marks | undefined;
  component.__hmrId = id;
  module.hot.accept();
  module.hot.dispose((legacy) => (legacy.marks = marks));
  if (runtime.createRecord(id, component)) return;
  // If the file is the same, something that it imports has changed, and its script must run again.
  if (before?.script === marks.script && before.file !== marks.file) runtime.rerender(id, component.render);
  else runtime.reload(id, component);
}
