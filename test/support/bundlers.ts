import { Workspace, type Files } from './workspace.js';

/** Defines the same suite once for each engine. `npm test` runs it on the default one. */
export function describeForEachBundler(
  title: string,
  body: (workspace: (files?: Files, name?: string) => Workspace) => void,
) {
  for (const bundler of ['webpack', 'rspack']) {
    describe(`${title} (${bundler})${bundler === 'rspack' && !title.includes('[full]') ? ' [full]' : ''}`, () =>
      body((files, name) => Object.assign(new Workspace(files, name), { flags: ['--bundler', bundler] })));
  }
}
