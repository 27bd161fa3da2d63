import { Workspace, type Files } from './workspace.js';

type Body = (workspace: (files?: Files, name?: string) => Workspace, wideOn: (bundler: string) => string) => void;

/**
 * Defines the same suite once for each engine. `npm test` runs it on the default one. In its title, `[wide: rspack]`
 * leaves that engine's run to `--wide`. `wideOn` does so in the title of one test.
 */
export function describeForEachBundler(title: string, body: Body) {
  for (const bundler of ['webpack', 'rspack']) {
    const wideOn = (named: string) => (named === bundler ? ' [wide]' : '');
    const full = bundler === 'rspack' && !title.includes('[full]') ? ' [full]' : '';
    const own = title.replace(/ \[wide: (\w+)]/, (_all, named) => wideOn(named));
    describe(`${own} (${bundler})${full}`, () =>
      body((files, name) => Object.assign(new Workspace(files, name), { flags: ['--bundler', bundler] }), wideOn));
  }
}
