// Finds the build that a project has, by following the scripts of its package.json files.
import path from 'node:path';
import { manifestsIn } from '../../catalog/native/find-declarations.js';
import { commandsIn, Scripts } from '../../own-build/scripts.js';
import { peekJson } from '../../support/values/json.js';
import type { Asker } from './ask-tools.js';
import { configurationOf, readCommand } from './commands.js';
import { OldBuild } from './old-build.js';

const RUNNERS = /^(npm|pnpm|yarn|jlpm|bun|run-[sp]|npm-run-all2?|concurrently)$/;
const WORDS_OF_RUNNERS = /^(run(-script)?|-[sp]|--(silent|parallel|sequential|serial|if-present))$/;
/** The script that makes a release, before those for development. */
const RANKS = [
  /^build[:_-]?(prod|release|all)/,
  /^build$/,
  /^(prod|dist|release|bundle|compile)/,
  /build|webpack|vite/,
];

/** One for each package.json near the top, the one with the most to say first. It has no outputs if none was readable. */
export function findOldBuilds(root: string): OldBuild[] {
  return manifestsIn(root)
    .map((manifest) => likeliestBuild(path.dirname(manifest), root))
    .sort((a, b) => b.outputs.length - a.outputs.length);
}

function likeliestBuild(folder: string, root: string): OldBuild {
  const names = [...scriptsIn(folder).keys()].filter((name) => !/watch|doc|storybook/.test(name));
  const unread = new OldBuild(folder, root);
  for (const name of new Set(RANKS.flatMap((rank) => names.filter((one) => rank.test(one))))) {
    const build = readScripts(folder, [name], root);
    if (build.outputs.length > 0) return build;
    for (const reason of build.leftBehind) unread.leftBehind.add(reason);
  }
  const tool = ['webpack', 'rspack', 'vite'].find((one) => configurationOf(one, [], folder));
  if (tool) readCommand({ tool, args: tool === 'vite' ? ['build'] : [], env: {} }, unread);
  return unread;
}

function scriptsIn(folder: string): ReadonlyMap<string, string> {
  return new Scripts(peekJson(path.join(folder, 'package.json'))).lines;
}

/** The build that these scripts of a folder's package.json make. Without `asker`, nothing is run. */
export function readScripts(folder: string, names: readonly string[], root: string, asker?: Asker): OldBuild {
  const [build, scripts] = [new OldBuild(folder, root), scriptsIn(folder)];
  const follow = (
    name: string,
    extra: readonly string[],
    outer: Readonly<Record<string, string>>,
    above: readonly string[],
  ): void => {
    if (above.includes(name) || !scripts.has(name)) return;
    const inner = [...above, name];
    build.scripts.add(name);
    follow(`pre${name}`, [], outer, inner);
    const commands = commandsIn(scripts.get(name) ?? '');
    for (const words of commands) {
      const start = words.findIndex((word) => !/^(\w+=.*|cross-env|npx)$/.test(word));
      const [program = '', ...args] = [...words.slice(start), ...(words === commands.at(-1) ? extra : [])];
      const settings = words.slice(0, start).filter((word) => word.includes('='));
      const env = {
        ...outer,
        ...Object.fromEntries(settings.map((one) => one.split(/=(.*)/s))),
        npm_lifecycle_event: name,
      };
      const tool = program.startsWith('@') ? program : path.basename(program);
      build.readFrom(path.join(folder, 'package.json'));
      const started = RUNNERS.test(tool) ? scriptsStartedBy(args, [...scripts.keys()]) : undefined;
      if (words.some((word) => /\$[\w{(]|%\w+%|`/.test(word))) {
        build.leave(`the script "${name}" takes a value from the shell`);
      }
      if (!started) readCommand({ tool, args, env }, build, asker);
      for (const next of started ?? []) {
        follow(next, args.includes('--') ? args.slice(args.indexOf('--') + 1) : [], env, inner);
      }
    }
    follow(`post${name}`, [], outer, inner);
  };
  for (const name of names) follow(name, [], {}, []);
  return build;
}

/** Undefined if a runner's words do more than name scripts. */
function scriptsStartedBy(args: readonly string[], scripts: readonly string[]): string[] | undefined {
  const started = args
    .slice(0, args.includes('--') ? args.indexOf('--') : undefined)
    .filter((word) => !WORDS_OF_RUNNERS.test(word))
    .map((word) => word.replace(/^(npm:|(npm run|yarn|pnpm) )/, ''))
    .map((word) =>
      scripts.filter((one) => (word.endsWith('*') ? one.startsWith(word.replace(/\*+$/, '')) : one === word)),
    );
  return started.length > 0 && started.every((names) => names.length > 0) ? started.flat() : undefined;
}
