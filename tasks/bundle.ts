import type { Artifact } from '../src/bundle/artifact.js';
import { keptApart } from '../src/bundle/output/name-clashes.js';
import { inBuild } from '../src/run/build-folder.js';
import type { Task } from '../src/run/run.js';
import { unlessUpToDate } from './steps/last-build.js';
import { buildArtifacts, sizesOf } from './steps/on-demand.js';
import { ownBuilds, usesEngine } from './steps/own-builds.js';
import { whileEngineLoads } from './steps/side-by-side.js';
import { transpile, typecheck } from './transpile.js';

const MOST_NAMED = 12;

export const bundle: Task<readonly Artifact[]> = {
  name: 'bundle',
  description: 'Bundle the modules into <build-dir>/bundle',
  flags: [
    'exportTarget',
    'format',
    'entry',
    'minify',
    'keepNames',
    'extractCss',
    'hash',
    'external',
    'sourcepathMethod',
    'bundlepathMethod',
    'split',
    'disableCalmjsCompat',
    'bundler',
    'cache',
  ],
  follows: [transpile],
  example: 'bundle --package example.package --format esm --minify',

  async run(run) {
    const own = await run.need(ownBuilds);
    if (!(await usesEngine(run))) return own;
    const { artifacts, warnings, upToDate } = await unlessUpToDate(run, async () => {
      const staged = await whileEngineLoads(run, transpile);
      return buildArtifacts(staged);
    });
    await run.need(typecheck);
    for (const warning of warnings) run.log.warn(warning);
    run.log.stage('bundle', `${describe(artifacts)}${upToDate ? ', up to date' : ''}`);
    return [...own, ...artifacts];
  },
  document: async (artifacts, { settings }) => ({
    ok: true,
    artifacts: await sizesOf(keptApart(artifacts), inBuild(settings, 'bundle')),
  }),
};

function describe(artifacts: readonly Artifact[]): string {
  if (artifacts.length > MOST_NAMED) return `${artifacts.length} artifacts`;
  return artifacts.map(({ main }) => main).join(', ') || 'nothing to bundle';
}
