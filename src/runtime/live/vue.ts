// Joins the hot replacement in Vue's development build to the bundler.
import type { HotModule } from './bundler.js';
import { isSameScript, type Marks } from './marks.js';

interface Component {
  __hmrId?: string;
  readonly render?: unknown;
}
interface Runtime {
  createRecord(id: string, component: Component): boolean;
  rerender(id: string, render: unknown): void;
  reload(id: string, component: Component): void;
}

export function acceptComponent(module: HotModule, component: Component, id: string, marks: Marks): void {
  const runtime = (globalThis as { __VUE_HMR_RUNTIME__?: Runtime }).__VUE_HMR_RUNTIME__;
  if (!runtime) return;
  const keepsState = isSameScript(module, marks);
  component.__hmrId = id;
  module.hot.accept();
  if (runtime.createRecord(id, component)) return;
  if (keepsState) runtime.rerender(id, component.render);
  else runtime.reload(id, component);
}
