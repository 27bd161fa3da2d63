import { inBuild } from '../src/run/build-folder.js';
import type { Artifact } from '../src/bundle/artifact.js';
import type { Built } from '../src/bundle/build.js';
import { BundleCache } from '../src/bundle/cache.js';
import { keptApart } from '../src/bundle/output/name-clashes.js';
import type { Task } from '../src/run/run.js';
import { ownBuilds, usesEngine } from './own-build.js';
import { registryScan } from './registry-scan.js';
import { prepareCompiler, presumedNpm, transpile, typecheck } from './transpile.js';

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
    const [catalog, presumed] = [await run.need(registryScan), await presumedNpm(run)];
    const last = new BundleCache(catalog, presumed, run);
    const cached = last.read();
    const build = async (): Promise<Built> => {
      const npm = await run.need(prepareCompiler);
      const cache = npm === presumed ? last : new BundleCache(catalog, npm, run);
      // In this order the bundler loads while esbuild's process compiles.
      await import('../src/streams/transpile.js');
      const loading = import('../src/bundle/build.js').then(
        async (loaded) => (await loaded.preloadEngine({ npm, context: run }), loaded),
      );
      const [inputs, { buildArtifacts }] = await Promise.all([run.need(transpile), loading]);
      const built = await buildArtifacts(inputs);
      cache.write(built);
      return built;
    };
    const built = cached ?? (await build());
    await run.need(typecheck);
    for (const warning of built.warnings) run.log.warn(warning);
    const names = built.artifacts.map(({ main }) => main);
    const listed = names.length > MOST_NAMED ? `${names.length} artifacts` : names.join(', ') || 'nothing to bundle';
    run.log.stage('bundle', `${listed}${cached ? ', up to date' : ''}`);
    return [...own, ...built.artifacts];
  },
  document: async (artifacts, { settings }) => ({
    ok: true,
    artifacts: (await import('../src/bundle/output/download-sizes.js')).sizesOf(
      keptApart(artifacts),
      inBuild(settings, 'bundle'),
    ),
  }),
};
