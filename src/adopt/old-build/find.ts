// Finds the build that a project has, by following the scripts of its package.json files.
import path from 'node:path';
import { manifestsIn } from '../../catalog/native/find-declarations.js';
import { commandsIn } from '../../own-build/scripts.js';
import { isFile, namesIn } from '../../support/disk/files.js';
import { entriesAt, peekJson } from '../../support/values/json.js';
import { esbuildOptions, readEsbuild } from './esbuild.js';
import { OldBuild } from './old-build.js';
import { at, Closure, isTable, merged, plainText } from './plain-values.js';
import { ScriptReader } from './read-script.js';
import { readVite } from './vite.js';
import { readWebpack } from './webpack.js';

const RUNNERS = /^(npm|pnpm|yarn|bun|run-[sp]|npm-run-all2?|concurrently)$/;
const WITHOUT_EFFECT = /^(rimraf|rm|del(-cli)?|mkdir|echo|tsc|vue-tsc|svelte-check|eslint|prettier|uv|python3?)$/;

/** One for each package.json near the top, the one with the most to say first. It has no outputs if none was readable. */
export function findOldBuilds(root: string): OldBuild[] {
  return manifestsIn(root)
    .map(readBuild)
    .sort((a, b) => b.outputs.length - a.outputs.length);
}

function readBuild(manifest: string): OldBuild {
  const build = new OldBuild(path.dirname(manifest));
  const scripts = new Map(entriesAt(peekJson(manifest), 'scripts').map(([name, line]) => [name, String(line)]));
  const followed = new Set<string>();
  const follow = (name: string, extra: readonly string[] = []): void => {
    if (followed.has(name) || !scripts.has(name)) return;
    followed.add(name);
    for (const words of commandsIn(scripts.get(name) ?? '')) {
      const settings = words.filter((word, index) =>
        words.slice(0, index + 1).every((one) => /^(\w+=.*|cross-env|npx)$/.test(one)),
      );
      const [tool = '', ...args] = [...words.slice(settings.length), ...extra];
      const env = {
        NODE_ENV: 'production',
        npm_lifecycle_event: name,
        ...Object.fromEntries(settings.map((one) => one.split(/=(.*)/s))),
      };
      build.readFrom(manifest);
      if (!RUNNERS.test(tool)) readCommand(path.basename(tool), args, env, build);
      else {
        const patterns = args.map((word) => word.replace(/^(npm:|(npm run|yarn|pnpm) )/, ''));
        const matches = (one: string): boolean =>
          patterns.some((word) => (word.endsWith('*') ? one.startsWith(word.replace(/\*+$/, '')) : one === word));
        for (const next of [...scripts.keys()].filter(matches)) {
          follow(next, args.includes('--') ? args.slice(args.indexOf('--') + 1) : []);
        }
      }
    }
  };
  // The one that makes a release, before those for development.
  const ranks = [
    /^build[:_-]?(prod|release|all)/,
    /^build$/,
    /^(prod|dist|release|bundle|compile)/,
    /build|webpack|vite/,
  ];
  for (const rank of ranks) {
    for (const name of scripts.keys()) {
      if (build.outputs.length === 0 && rank.test(name) && !/watch|doc|storybook/.test(name)) follow(name);
    }
  }
  for (const tool of ['webpack', 'rspack', 'vite']) {
    if (build.outputs.length === 0 && configurationOf(tool, [], build)) {
      readCommand(tool, [], { NODE_ENV: 'production' }, build);
    }
  }
  return build;
}

function valuesOf(args: readonly string[], ...flags: readonly string[]): string[] {
  const words = args.flatMap((word) => (word.startsWith('-') ? word.split(/=(.*)/s, 2) : word));
  return words.filter((_word, index) => flags.includes(words[index - 1] ?? ''));
}

function configurationOf(tool: string, args: readonly string[], { folder }: OldBuild): string | undefined {
  const usual = namesIn(folder).find((name) => new RegExp(`^${tool}\\.config(\\.babel)?\\.[cm]?[jt]s$`).test(name));
  return [valuesOf(args, '--config', '-c')[0] ?? usual ?? []]
    .flat()
    .map((name) => path.resolve(folder, name))
    .find(isFile);
}

function readCommand(tool: string, args: readonly string[], env: Record<string, string>, build: OldBuild): void {
  if (tool === 'esbuild') return readEsbuild(esbuildOptions(args), build);
  const reader = new ScriptReader(build.folder, env);
  const bundler = /^(webpack|rspack|vite)(-cli)?$/.exec(tool)?.[1];
  const script = /^(node|tsx|ts-node|deno)$/.test(tool)
    ? args.map((word) => path.resolve(build.folder, word)).find(isFile)
    : undefined;
  const file = bundler === undefined ? script : configurationOf(bundler, args, build);
  if (file === undefined && bundler === undefined) {
    return WITHOUT_EFFECT.test(tool) ? undefined : build.leave(`the command ${[tool, ...args].join(' ').slice(0, 70)}`);
  }
  if (file !== undefined) build.readFrom(file);
  const exported = file === undefined ? {} : reader.read(file);
  if (bundler === undefined) {
    const calls = reader.calls.filter(({ name }) => /^esbuild\.(build|buildSync|context)$/.test(name));
    for (const {
      args: [options],
    } of calls) {
      readEsbuild(options, build);
    }
    return calls.length > 0 ? undefined : build.leave('what this script does');
  }

  const given = isTable(exported) ? (exported.default ?? exported) : exported;
  const mode = valuesOf(args, '--mode')[0] ?? (args.includes('-p') ? 'production' : undefined);
  const flags = Object.fromEntries(
    valuesOf(args, '--env').map((word) => [word.split('=')[0], word.split('=')[1] ?? true]),
  ) as object;
  const config =
    given instanceof Closure
      ? given.read(bundler === 'vite' ? { command: 'build', mode: mode ?? 'production' } : flags, { mode })
      : given;
  const wanted = valuesOf(args, '--config-name');
  const chosen = [config]
    .flat()
    .filter((one) => wanted.length === 0 || wanted.includes(plainText(at(one, 'name')) ?? ''));
  for (const one of args.includes('--merge') ? [chosen.reduce(merged, {})] : chosen) {
    if (!isTable(one)) build.leave('the configuration is computed');
    else if (bundler === 'vite') readVite(one, build);
    else readWebpack(one, mode, build);
  }
}
