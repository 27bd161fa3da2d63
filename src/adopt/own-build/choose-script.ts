// Which of a package.json's scripts makes a release, and whether it can run.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { requestsIn } from '../../catalog/requests-in-text.js';
import { declaredBy, LOCK_FILES } from '../../npm/project/project.js';
import { commandsIn, wheelBuildIn, type Scripts } from '../../own-build/scripts.js';
import { readLoosely } from '../../python/environments/site.js';
import { foldersUpTo, isFile } from '../../support/disk/files.js';
import { npmNameOf } from '../../support/tools.js';
import { peekJson } from '../../support/values/json.js';

/** The best first. */
const RANKS = [
  /^(build|bundle|dist|webpack)[:_-]?(prod(uction)?|release)$/i,
  /^build$/,
  /^(prod(uction)?|build[:_-]?all)$/i,
  /^(bundle|dist|compile|webpack)$/,
];
const OTHER_WORK =
  /(^|[:_-])(dev(elop(ment)?)?|watch|serve|start|docs?|storybook|test|lint|check|types?|analy[sz]e|stats|clean|format|preview|debug|e2e|examples?|demo)($|[:_-])/i;
const NEVER_ENDS =
  /--watch(?![=\w-])|\b(webpack(-dev-server|\s+(serve|watch))|nodemon|watchify|chokidar)\b|\b(tsc|rollup|webpack|sass|tailwindcss)\b.* -c?w\b|\b(vite|parcel)(\s+(dev|serve|watch)\b|\s*$)/m;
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
export function productionScripts(scripts: Scripts, told: readonly string[]): string[] {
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
  const best = RANKS.map((rank) => names.filter((name) => rank.test(name))).find((some) => some.length > 0) ?? [];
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
    return /^build[:_-]/.test(name) && own.length > 0 && used.length > 0 && !isRelated;
  };
  if (best.length > 0) return [...chosen, ...outermost(others.filter(isApart))];
  return outermost(
    others.filter((name) => /build|bundle|compile/.test(name) || toolsIn(scripts.textOf([name])).length > 0),
  );
}

function toolsIn(text: string): string[] {
  return commandsIn(text.replaceAll('\n', ';'))
    .flatMap((words) => words.find((word) => !/^(\w+=.*|cross-env)$/.test(word)) ?? [])
    .map((word) => path.posix.basename(word).replace(/-cli$/, ''))
    .filter((name) => Object.hasOwn(TOOLS, name));
}

/** False if the script names a bundler, itself or in a file that it runs, which nothing installs. */
export function canRun(folder: string, text: string, root: string): boolean {
  const around = foldersUpTo(folder, root);
  const declared = around.flatMap((one) => [...declaredBy(peekJson(path.join(one, 'package.json'))).keys()]);
  const locks = around.flatMap((one) => Object.keys(LOCK_FILES).map((name) => readLoosely(path.join(one, name)) ?? ''));
  const imported = commandsIn(text.replaceAll('\n', ';'))
    .filter(([tool]) => /^(node|tsx|ts-node)$/.test(tool ?? ''))
    .flatMap((words) => words.map((word) => path.resolve(folder, word)).find(isFile) ?? [])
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
