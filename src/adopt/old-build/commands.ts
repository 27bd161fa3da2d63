// One command of a build script: a tool that we can read, one that makes no difference, or a reason to decline.
import path from 'node:path';
import { readLoosely } from '../../python/environments/site.js';
import { isFile, namesIn } from '../../support/disk/files.js';
import type { Answer, Asker } from './ask-tools.js';
import { esbuildOptions, readEsbuild } from './esbuild.js';
import type { OldBuild } from './old-build.js';
import { at, Closure, isTable, merged, plainText } from './plain-values.js';
import { ScriptReader } from './read-script.js';
import { readRollup } from './rollup.js';
import { checkChangingValues } from './side-files.js';
import { readTailwind } from './tailwind.js';
import { readVite } from './vite.js';
import { readWebpack } from './webpack.js';

export interface Command {
  readonly tool: string;
  readonly args: readonly string[];
  /** What the script sets. */
  readonly env: Readonly<Record<string, string>>;
}

/** Whatever these write or delete among the outputs shows when the files are compared. */
const WITHOUT_EFFECT = /^(rimraf|rm|del(-cli)?|mkdirp?|echo|patch-package)$|^(npm|pnpm|yarn) (ci|i|install)$/;
const CHECKS = /^(tsc|vue-tsc|svelte-check|eslint|prettier|stylelint|biome)$/;
const HARMLESS_CALL =
  /^(console\.\w+|process\.(exit|on|std(out|err)\.write)|esbuild\.(build(Sync)?|stop|context(\.(rebuild|dispose))?)|fs(\/promises|\.promises)?\.(rm|mkdir)(Sync)?)$/;
const WRITES = /\b(write|append|copy)File|\b(cp|rename)Sync\b/;
/** The flags that are read here or change nothing, each with its value if it takes one. */
const KNOWN_FLAGS: Readonly<Record<string, RegExp>> = {
  webpack: /^(build|-p|--(merge|progress|(no-)?color|bail)|(-c|--(config(-name)?|mode|env|stats|devtool)) \S+)( |$)/,
  vite: /^(build|--(emptyOutDir|sourcemap)|(-[cml]|--(config|mode|base|outDir|logLevel)) \S+)( |$)/,
  rollup:
    /^((-c|--config)( [^-]\S*)?|--(silent|bundleConfigAsCjs|sourcemap|validate|failAfterWarnings|forceExit)|--environment \S+|--configPlugin \S*typescript)( |$)/,
};

const wordsOf = (args: readonly string[]): string[] =>
  args.flatMap((word) => (word.startsWith('-') ? word.split(/=(.*)/s, 2) : word));

function valuesOf(args: readonly string[], ...flags: readonly string[]): string[] {
  const words = wordsOf(args);
  return words.filter((word, index) => flags.includes(words[index - 1] ?? '') && !word.startsWith('-'));
}

/** Rollup's `--environment A:1,B`. */
function environmentOf(args: readonly string[]): Record<string, string> {
  const pairs = valuesOf(args, '--environment').flatMap((word) => word.split(',').map((one) => one.split(/:(.*)/s)));
  return Object.fromEntries(pairs.map(([name = '', value = 'true']) => [name, value]));
}

export function configurationOf(tool: string, args: readonly string[], folder: string): string | undefined {
  const usual = namesIn(folder).find((name) => new RegExp(`^${tool}\\.config(\\.babel)?\\.[cm]?[jt]s$`).test(name));
  return [valuesOf(args, '--config', '-c')[0] ?? usual ?? []]
    .flat()
    .map((name) => path.resolve(folder, name))
    .find(isFile);
}

export function readCommand(command: Command, build: OldBuild, asker?: Asker): void {
  const { tool, args } = command;
  const line = [tool, ...args].join(' ');
  const bundler = /^(webpack|rspack|vite|rollup)(-cli)?$/.exec(tool)?.[1];
  const script = /^(node|tsx|ts-node)$/.test(tool)
    ? args.find((word) => isFile(path.resolve(build.folder, word)))
    : undefined;
  if (bundler !== undefined) {
    build.tools.add(bundler);
    if (bundler === 'webpack' && asker) loadWebpack(command, build, asker);
    else readConfiguration({ ...command, tool: bundler }, build, bundler === 'rspack' ? undefined : asker);
  } else if (tool === 'esbuild') {
    build.tools.add(tool);
    readEsbuild(esbuildOptions(args), build);
  } else if (/^(tailwind(css)?|@tailwindcss\/cli)$/.test(tool)) {
    build.tools.add('tailwindcss');
    readTailwind(args, build);
  } else if (script !== undefined) readProgram(script, command, build);
  else if (CHECKS.test(tool)) build.checks.add(tool);
  else if (!WITHOUT_EFFECT.test(tool) && !WITHOUT_EFFECT.test(line)) {
    build.leave(
      `the command ${line.replace(/^(.{1,70}) .+/s, (all, start: string) => (all.length > 70 ? `${start} …` : all))}`,
    );
  }
}

/** Reads a file with `use`, and notes all in it that could not be followed. */
function follow(
  file: string,
  { env, args }: Command,
  build: OldBuild,
  use: (exported: unknown, reader: ScriptReader) => void,
): void {
  const reader = new ScriptReader(build.folder, env, args);
  build.readFrom(file);
  use(reader.read(file), reader);
  for (const doubt of reader.doubts) build.leave(doubt);
  for (const { name } of reader.effects.filter((one) => !HARMLESS_CALL.test(one.name))) {
    build.leave(name ? `the call of ${name}` : 'a statement that is computed');
  }
  checkChangingValues(reader.files, env, build);
}

function readProgram(script: string, command: Command, build: OldBuild): void {
  const args = command.args.slice(command.args.indexOf(script) + 1);
  follow(path.resolve(build.folder, script), { ...command, args }, build, (_exported, reader) => {
    const calls = reader.calls.filter(({ name }) => /^esbuild\.(build|buildSync|context)$/.test(name));
    if (calls.length === 0) return build.leave('what this script does');
    build.tools.add('esbuild');
    for (const call of calls) readEsbuild(call.args[0], build);
  });
}

/** The same for a file that has been loaded. */
function take(
  answer: Answer,
  file: string | undefined,
  { env }: Command,
  build: OldBuild,
  use: (value: unknown) => void,
): void {
  if (file !== undefined) build.readFrom(file);
  if ('failure' in answer) return build.leave(`the configuration could not be loaded: ${answer.failure}`);
  use(answer.value);
  if (answer.files.some((one) => WRITES.test(readLoosely(one) ?? ''))) build.leave('it writes files itself');
  checkChangingValues(new Set([file ?? [], answer.files].flat()), env, build);
}

function loadWebpack(command: Command, build: OldBuild, asker: Asker): void {
  const { args, env } = command;
  take(
    asker.webpack(build.folder, args, env),
    configurationOf('webpack', args, build.folder),
    command,
    build,
    (all) => {
      for (const configuration of [all].flat()) readWebpack(configuration, undefined, build);
    },
  );
}

function readConfiguration(command: Command, build: OldBuild, asker?: Asker): void {
  const { tool, args } = command;
  let rest = wordsOf(args).join(' ');
  for (const known = KNOWN_FLAGS[tool.replace('rspack', 'webpack')]; known?.test(rest);) rest = rest.replace(known, '');
  if (rest !== '') build.leave(`${tool} ${rest}`);

  const mode = valuesOf(args, '--mode', '-m')[0] ?? (args.includes('-p') ? 'production' : undefined);
  const flags = Object.fromEntries(
    valuesOf(args, '--env').map((word) => [word.split('=')[0], word.split('=')[1] ?? true]),
  ) as object;
  const wanted = valuesOf(args, '--config-name');
  const given =
    tool === 'vite' ? { command: 'build', mode: mode ?? 'production', isSsrBuild: false, isPreview: false } : flags;
  const use = (exported: unknown): void => {
    const value = isTable(exported) ? (exported.default ?? exported) : exported;
    const config = value instanceof Closure ? value.read(given, { mode }) : value;
    const chosen = [config]
      .flat()
      .filter((one) => wanted.length === 0 || wanted.includes(plainText(at(one, 'name')) ?? ''));
    for (const one of args.includes('--merge') ? [chosen.reduce(merged, {})] : chosen) {
      if (!isTable(one)) build.leave('the configuration is computed');
      else if (tool === 'rollup') readRollup(one, build);
      else if (tool !== 'vite') readWebpack(one, mode, build);
      else {
        const ofFlags = { base: valuesOf(args, '--base')[0], build: { outDir: valuesOf(args, '--outDir')[0] } };
        readVite(merged(one, ofFlags), mode ?? 'production', build);
      }
    }
  };
  const file = configurationOf(tool, args, build.folder);
  // These two set it before they load the file.
  const env = {
    ...(/^(vite|rspack)$/.test(tool) && { NODE_ENV: 'production' }),
    ...command.env,
    ...environmentOf(args),
  };
  if (file === undefined) use({});
  else if (!asker) follow(file, { ...command, env }, build, use);
  else take(asker.configuration(build.folder, { file, given }, env), file, { ...command, env }, build, use);
}
