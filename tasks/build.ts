import type { Artifact } from '../src/bundle/artifact.js';
import type { Step, Task } from '../src/run/run.js';
import { bundle } from './bundle.js';
import { lint } from './lint.js';
import { usesEngine } from './steps/own-builds.js';

export const lintIfWanted: Step<void> = {
  async run(run) {
    if (run.settings.lint && (await usesEngine(run))) await run.need(lint);
  },
};

export const build: Task<readonly Artifact[]> = {
  name: 'build',
  description: 'Lint, then bundle',
  flags: ['lint'],
  follows: [lint, bundle],
  example: 'build --package example.package',

  async run(run) {
    await run.need(lintIfWanted);
    return run.need(bundle);
  },
  document: bundle.document,
};
