// Stylesheets that a script puts on the page, which keep their place there when they are replaced.
import { inject } from '../artifact/style.js';
import { afterUpdate, type HotModule } from './bundler.js';

export function showStyles(module: HotModule, sheets: readonly string[]): void {
  const unused = (module.hot.data?.elements as HTMLStyleElement[] | undefined) ?? [];
  const elements = sheets.flatMap((css) => {
    const element = unused.shift();
    return element ? Object.assign(element, { textContent: css }) : (inject(css) ?? []);
  });
  module.hot.dispose((legacy) => {
    legacy.elements = elements;
    afterUpdate(() => elements.forEach((element) => element.remove()));
  });
}

/** Those who import a stylesheet need not run again, unless its class names have changed. */
export function acceptStylesheet(module: HotModule): void {
  const classes = JSON.stringify(module.exports);
  const before = module.hot.data?.classes;
  module.hot.accept();
  module.hot.dispose((legacy) => (legacy.classes = classes));
  if (before !== undefined && before !== classes) module.hot.invalidate();
}
