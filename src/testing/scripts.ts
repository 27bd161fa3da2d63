// The scripts that run around the tests: our harness, the framework, and RequireJS.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { BuildOptions, Plugin } from 'esbuild';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { SECTIONS } from '../npm/merging/merge.js';
import { provideTool } from '../npm/tools/tool-cache.js';
import { inBuild } from '../run/build-folder.js';
import { BROWSER_SCRIPT, FRAME_PAGE } from '../runtime/testing/frame.js';
import { SCRIPTS } from '../runtime/testing/protocol.js';
import { readStored, store } from '../support/disk/stored.js';
import { WheelpackError } from '../support/messages/errors.js';
import { esbuild } from '../support/processes/esbuild.js';
import { findTool, ownBuild, ownFile, requireTool, versionAt } from '../support/tools.js';
import { esbuildProblems } from '../transpile/esbuild-problems.js';

const require = createRequire(import.meta.url);

/** sinon and its parts reach for Node's modules, and do without them in a browser. */
const WITHOUT_NODE: Plugin = {
  name: 'without-node',
  setup(build) {
    build.onResolve({ filter: /^(node:.*|util|timers(\/promises)?)$/ }, ({ path: name }) => ({
      path: name,
      namespace: 'node',
    }));
    build.onLoad({ filter: /./, namespace: 'node' }, () => ({
      contents: 'exports.inspect = (value) => String(value);',
    }));
  },
};

/** sinon 1 works outside Node only from its prebuilt file, and only if that sees no module system. */
const OLD_SINON: Plugin = {
  name: 'old-sinon',
  setup(build) {
    build.onLoad({ filter: /sinon[\\/]pkg[\\/]sinon\.js$/ }, ({ path: file }) => ({
      contents: `(0, eval)(${JSON.stringify(`(function (define, require) {${fs.readFileSync(file, 'utf8')}\n}).call(globalThis)`)}); module.exports = globalThis.sinon;`,
    }));
  },
};

/** One of our runtime files with all that it imports, as a plain script. */
export async function bundleRuntime(name: string, options: BuildOptions = {}): Promise<Buffer> {
  const { build } = esbuild();
  const { outputFiles } = await build({
    entryPoints: [ownFile(`runtime/${name}`)],
    bundle: true,
    format: 'iife',
    logLevel: 'silent',
    tsconfigRaw: {},
    ...options,
    write: false,
  });
  return Buffer.from(outputFiles[0]?.contents ?? '');
}

/** A package that asks for its own chai or sinon gets that one, as a global too. */
async function harnessFor({ npm, context }: Inputs): Promise<Buffer> {
  const pinned = ['chai', 'sinon'].filter((name) =>
    SECTIONS.some((section) => npm.merged[section].get(name)?.value != null),
  );
  const alias = Object.fromEntries(
    pinned.map((name) => {
      const folder = requireTool(name, 'A test', npm.folders);
      return [
        name,
        name === 'sinon' && versionAt(folder)?.startsWith('1.') ? path.join(folder, 'pkg', 'sinon.js') : folder,
      ];
    }),
  );
  const isKept = pinned.length === 0 && context.settings.cache;
  const file = inBuild(context.settings, 'cache', 'harness.bin');
  const key = [
    ownBuild(),
    ...['chai', 'sinon', 'nise', 'esbuild'].map((name) => versionAt(findTool(name) ?? '')),
  ].join();
  const kept = isKept ? readStored<Buffer>(file, key) : undefined;
  if (kept) return kept;
  const harness = await bundleRuntime('testing/harness.js', {
    alias,
    define: { PINNED_LIBRARIES: JSON.stringify(pinned), global: 'globalThis', 'define.amd': 'undefined' },
    plugins: [WITHOUT_NODE, OLD_SINON],
  }).catch((error: unknown) => {
    throw new WheelpackError(
      'test',
      esbuildProblems(error).map(({ message }) => ({
        message: `The pinned ${pinned.join(' or ')} cannot be loaded: ${message}`,
        hint: 'Pin a later version, or none.',
      })),
    );
  });
  if (isKept) store(file, key, harness);
  return harness;
}

export async function supportScripts(inputs: Inputs, inBrowser: boolean, amd: boolean): Promise<[string, Buffer][]> {
  const scripts: [string, Buffer][] = [[SCRIPTS.harness, await harnessFor(inputs)]];
  if (amd) scripts.push([SCRIPTS.requirejs, fs.readFileSync(require.resolve('requirejs/require.js'))]);
  if (!inBrowser) return scripts;
  const framework =
    inputs.context.settings.framework === 'jasmine'
      ? path.join(
          await provideTool('jasmine-core', '--framework jasmine', inputs.npm.folders, inputs.context),
          'lib',
          'jasmine-core',
          'jasmine.js',
        )
      : path.join(requireTool('mocha', 'A browser test'), 'mocha.js');
  return [
    ...scripts,
    [SCRIPTS.framework, fs.readFileSync(framework)],
    [BROWSER_SCRIPT, await bundleRuntime('testing/browser.js')],
    [
      FRAME_PAGE,
      Buffer.from(
        `<!doctype html><html><head><meta charset="utf-8"><script src="${BROWSER_SCRIPT}"></script></head><body></body></html>`,
      ),
    ],
  ];
}
