import { displayPath } from '../src/support/errors.js';
import type { Task } from '../src/run/run.js';
import { installNpm, npmManifest } from './npm-manifest.js';
import { registryScan } from './registry-scan.js';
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
    const { buildApiDocs } = await import('../src/publish/api-docs.js');
    const index = await run.log.progress('building the pages', () => buildApiDocs(catalog, npm, run));
    run.log.stage('docs', displayPath(index));
    return index;
  },
  document: (index) => ({ ok: true, index }),
};
