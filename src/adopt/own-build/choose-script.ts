// Which of a package.json's scripts makes a release, and whether it can run.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { requestsIn } from '../../catalog/requests-in-text.js';
import { declaredBy, LOCK_FILES } from '../../npm/project/project.js';
import { commandsIn, wheelBuildIn, type Scripts } from '../../own-build/scripts.js';
import { readLoosely } from '../../python/environments/site.js';
import { foldersUpTo, isFile, namesIn } from '../../support/disk/files.js';
import { npmNameOf } from '../../support/tools.js';
import { peekJson } from '../../support/values/json.js';

/** The best first. */
const RANKS = [
  /^((build|bundle|dist|webpack)[:_-]?(prod(uction)?|release)|(prod(uction)?|release)[:_-]build)$/i,
  /^build$/,
  /^(prod(uction)?|build[:_-]?all)$/i,
  /^(bundle|dist|compile|webpack)$/,
];
const A_STEP = /^(build|compile)[:_-]|(^|[:_-])(css|s[ac]ss|less|styles?|tailwind|js|scripts)$/;
/** Packages for npm often build in one of these, and in no other. */
const ON_PUBLISHING = ['prepack', 'prepublishOnly', 'prepare', 'prepublish'];
const OTHER_WORK =
  /(^|[:_-])(dev(elop(ment)?)?|watch|serve|start|docs?|storybook|test|lint|check|types?|analy[sz]e|stats|clean|format|preview|debug|e2e|examples?|demo)($|[:_-])/i;
const NEVER_ENDS =
  /--watch(?![=\w-])|\b(webpack(-dev-server|\s+(serve|watch))|nodemon|watchify|chokidar)\b|\b(tsc|rollup|webpack|sass|tailwindcss)\b.* -c?w\b|\b(vite|parcel)(\s+(dev|serve|watch)\b|\s*$)/m;
const BEFORE_A_PROGRAM = /^(\w+=.*|cross-env)$/;
const RUNS_A_FILE = /^(node|tsx|ts-node|(ba)?sh|python3?)$/;
const FOR_DOCUMENTATION = /\b(vitepress|vuepress|docusaurus|typedoc|jsdoc|storybook|mkdocs|sphinx-build)\b/;
/** Commands that write a front end's files, by the packages that bring them. */
const TOOLS: Readonly<Record<string, RegExp>> = {
  esbuild: /^esbuild$/,
  webpack: /^webpack(-cli)?$/,
  rspack: /^@rspack\//,
  rsbuild: /^@rsbuild\//,
  vite: /^(rolldown-)?vite$|^@(vitejs|sveltejs)\//,
  rollup: /^rollup$/,
  parcel: /^parcel/,
  browserify: /^browserify$/,
  tailwindcss: /tailwindcss/,
  tsup: /^tsup$/,
  sass: /sass$/,
  lessc: /^less$/,
  postcss: /^postcss-cli$/,
  gulp: /^gulp/,
  grunt: /^grunt/,
};

/** One where it is clear, several where it is not, and none where nothing builds. `told` are those that a hook runs. */
export function productionScripts(scripts: Scripts, told: readonly string[], folder: string): string[] {
  const builds = (name: string): boolean => {
    const text = scripts.textOf([name]);
    const writes = commandsIn(text.replaceAll('\n', ';')).some(([tool]) => !/^(echo|true|exit|:)$/.test(tool ?? ''));
    const isForDocs = FOR_DOCUMENTATION.test(text) && toolsIn(text).length === 0 && !/\btsc\b/.test(text);
    return writes && !isForDocs && !NEVER_ENDS.test(text) && wheelBuildIn(text) === undefined;
  };
  const names = [...scripts.lines.keys()].filter(builds);
  const outermost = (some: readonly string[]): string[] =>
    some.filter((name) => !some.some((other) => other !== name && scripts.reachedFrom([other]).includes(name)));
  const isLifecycle = (name: string): boolean =>
    /^(pre|post)?(install|prepare|pack|publish(Only)?|version)$/.test(name) ||
    scripts.lines.has(name.replace(/^(pre|post)|^.*/, ''));
  const others = names.filter((name) => !OTHER_WORK.test(name) && !isLifecycle(name));

  const ofHook = others.filter((name) => told.includes(name));
  if (ofHook.length > 0) return outermost(ofHook);
  const ranked = RANKS.map((rank) => names.filter((name) => rank.test(name))).find((some) => some.length > 0) ?? [];
  const forRelease = ranked.includes('build') ? names.filter((name) => replacesBuild(name, scripts)) : [];
  const best = forRelease.length > 0 ? forRelease.slice(0, 1) : ranked;
  // `build` may run `build:prod` as one of its steps.
  const around = names.filter(
    (name) => name === 'build' && best.every((one) => scripts.reachedFrom([name]).includes(one)),
  );
  const chosen = around.length > 0 ? around : outermost(best);
  // `build:css` may be a step that people run by hand beside `build`.
  const isApart = (name: string): boolean => {
    const [own, used] = [toolsIn(scripts.textOf([name])), toolsIn(scripts.textOf(chosen))];
    const isRelated =
      [...scripts.reachedFrom(chosen), ...best].includes(name) || own.some((tool) => used.includes(tool));
    if (!A_STEP.test(name) || own.length === 0 || isRelated) return false;
    // A hand-written build or a task runner may do that work itself.
    const delegated = textRunBy(scripts.textOf(chosen), folder);
    return (
      !own.some((tool) => delegated.includes(tool.replace(/^lessc$/, 'less'))) && !delegated.includes(`run ${name}`)
    );
  };
  if (best.length > 0) return [...chosen, ...outermost(others.filter(isApart))];
  const startsTool = (name: string): boolean => toolsIn(scripts.textOf([name])).length > 0;
  const likely = outermost(others.filter((name) => /build|bundle|compile/.test(name) || startsTool(name)));
  return likely.length > 0
    ? likely
    : ON_PUBLISHING.filter((name) => names.includes(name) && startsTool(name)).slice(0, 1);
}

/** `prod` may be the release's twin of `build`, or may start the server. */
function replacesBuild(name: string, scripts: Scripts): boolean {
  if (!/^prod(uction)?$/i.test(name) || scripts.reachedFrom([name]).includes('build')) return false;
  const programsOf = (one: string): string[] =>
    commandsIn(scripts.textOf([one]).replaceAll('\n', ';')).flatMap((words) => {
      const [program = '', file = ''] = words.filter((word) => !BEFORE_A_PROGRAM.test(word));
      if (/^(npm|pnpm|yarn|rm|rimraf|mkdir|cp|echo|cd)$/.test(program)) return [];
      return RUNS_A_FILE.test(program) ? file : program;
    });
  const used = programsOf('build');
  return used.length > 0 && used.every((one) => programsOf(name).includes(one));
}

/** The files that a script has Node or a shell run. */
function filesRunBy(text: string, folder: string): string[] {
  return commandsIn(text.replaceAll('\n', ';'))
    .map((words) => words.filter((word) => !BEFORE_A_PROGRAM.test(word)))
    .filter(([program = '']) => RUNS_A_FILE.test(program) || program.startsWith('./'))
    .flatMap((words) => words.map((word) => path.resolve(folder, word)).find(isFile) ?? []);
}

/** Their text, and that of the task runners' files. */
function textRunBy(text: string, folder: string): string {
  const tasks = /\b(gulp|grunt|make)\b/.test(text)
    ? namesIn(folder).filter((name) => /^(gulp|grunt|make)file/i.test(name))
    : [];
  const files = [...filesRunBy(text, folder), ...tasks.map((name) => path.join(folder, name)).filter(isFile)];
  return files.map((file) => readLoosely(file) ?? '').join('\n');
}

function toolsIn(text: string): string[] {
  return commandsIn(text.replaceAll('\n', ';'))
    .flatMap((words) => words.find((word) => !BEFORE_A_PROGRAM.test(word)) ?? [])
    .map((word) => path.posix.basename(word).replace(/-cli$/, ''))
    .filter((name) => Object.hasOwn(TOOLS, name));
}

/** False if the script names a bundler, itself or in a file that it runs, which nothing installs. */
export function canRun(folder: string, text: string, root: string): boolean {
  const around = foldersUpTo(folder, root);
  const declared = around.flatMap((one) => [...declaredBy(peekJson(path.join(one, 'package.json'))).keys()]);
  const locks = around.flatMap((one) => Object.keys(LOCK_FILES).map((name) => readLoosely(path.join(one, name)) ?? ''));
  const imported = filesRunBy(text, folder)
    .filter((file) => !/\.(py|sh)$/.test(file))
    .flatMap((file) => requestsIn(readLoosely(file) ?? ''))
    .filter((request) => !isBuiltin(request))
    .map(npmNameOf)
    .filter((name) => Object.hasOwn(TOOLS, name));
  // Another package may bring it, and with no lock file that cannot be known.
  const isInstalled = (tool: string): boolean =>
    declared.some((name) => TOOLS[tool]?.test(name)) ||
    locks.some((lock) => new RegExp(`[/"\\n ]${tool}(@|":)`).test(lock));
  return [...toolsIn(text), ...imported].every(isInstalled);
}
