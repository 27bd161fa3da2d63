import type { Task } from '../src/run/run.js';
import { displayPath } from '../src/support/messages/errors.js';
import { npmManifest } from './npm-manifest.js';
import { registryScan } from './registry-scan.js';
import { installNpm } from './steps/npm.js';
import { buildApiDocs } from './steps/on-demand.js';
import { typecheck } from './transpile.js';

export const docs: Task<string> = {
  name: 'docs',
  description: 'Build API pages from doc comments, in <out>/docs',
  flags: ['docTool', 'out'],
  follows: [npmManifest],
  example: 'docs --package example.package',

  async run(run) {
    const [catalog, npm] = [await run.need(registryScan), await run.need(installNpm)];
    await run.need(typecheck);
    const index = await run.log.progress('building the pages', () => buildApiDocs(catalog, npm, run));
    run.log.stage('docs', displayPath(index));
    return index;
  },
  document: (index) => ({ ok: true, index }),
};
