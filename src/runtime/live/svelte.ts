// Svelte's own replacement starts a component anew, which an edit to its styles alone does not need.
import { afterUpdate, type HotModule } from './bundler.js';
import { isSameScript, type Marks } from './marks.js';

/** Svelte's callback. It hands the instances of one version of a module over to the next. */
type Swap = (exports: unknown) => void;

/** Takes the place of `import.meta.hot.accept` in a compiled component. */
export function acceptComponent(module: HotModule, marks: Marks): (own: Swap) => void {
  return (own) => {
    const waiting = (module.hot.data?.swaps as Swap[] | undefined) ?? [];
    const isRestyled = isSameScript(module, marks);
    module.hot.accept();
    // Svelte passes on only the instances of the last version. Those of a version that was left running stay ours.
    module.hot.dispose((legacy) => (legacy.swaps = [...(isRestyled ? waiting : waiting.slice(0, -1)), own]));
    if (isRestyled) return;
    for (const swap of waiting) afterUpdate(async () => swap(await module.exports));
  };
}
