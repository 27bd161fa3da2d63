import path from 'node:path';
import { neededFiles } from '../bundle/plan/needed-files.js';
import { contentsOf } from '../catalog/contents.js';
import { isTypeScript } from '../catalog/file-types.js';
import { treeOf, type Catalog, type CatalogPackage, type SourceFile } from '../catalog/model.js';
import { isVendored } from '../catalog/vendored.js';
import { inBuild } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { foldersUpTo, isWithin, namesIn, readBytes } from '../support/disk/files.js';
import { replaceFile } from '../support/disk/write.js';
import { displayPath, Problems, type Problem } from '../support/messages/errors.js';
import { LIMITS } from '../support/messages/limits.js';
import { findTool, ownBuild, ownRoot, versionAt } from '../support/tools.js';
import { fingerprint } from '../support/values/hash.js';
import { dig, peekJson, textsAt } from '../support/values/json.js';
import { decodeLoosely, decodeText } from '../support/values/text.js';
import { privateName } from '../transpile/free-names.js';
import { transpileUnit } from '../transpile/transpile.js';
import { isCompiled } from '../transpile/unit.js';
import type { Message } from './default-rules.js';

export interface LintOutcome {
  readonly files: number;
  readonly warnings: number;
}

/** Lints the scripts of the named packages, not those of their dependencies. */
export async function lintCatalog(catalog: Catalog, context: Context): Promise<LintOutcome> {
  const { settings, log } = context;
  const problems = new Problems();
  const outcome = { files: 0, warnings: 0 };
  // The contents that passed the default rules with nothing to say. A project's rules can depend on anything.
  const cacheFile = inBuild(settings, 'cache', 'lint.json');
  const version = fingerprint([versionAt(findTool('eslint') ?? ownRoot()), ownBuild()]);
  const cached = settings.cache ? peekJson(cacheFile) : undefined;
  const wasClean = new Set(dig(cached, 'version') === version ? textsAt(cached, 'clean') : []);
  const clean: string[] = [];

  const needed = neededFiles(catalog, settings);
  for (const { package: owner } of catalog.named) {
    const own = needed.filter(
      (file) => file.package === owner.name && isCompiled(file) && !file.generated && !/\.min\.js$/.test(file.place),
    );
    const { configuration, isOld } = findConfiguration(owner, context);
    catalog.reads.add(...(configuration === undefined ? [] : [configuration]));
    let project =
      configuration === undefined
        ? undefined
        : new (await import('./project-rules.js')).ProjectRules(configuration, owner);
    for (const source of new Map(own.map((file) => [file.path, file])).values()) {
      outcome.files++;
      const contents = contentsOf(source);
      const key = fingerprint([path.extname(source.place), source.testOnly, contents]);
      try {
        const text = decodeText(contents, source.path);
        const vendored = isVendored(source.place.slice(owner.folders[0]?.importPath.length), text);
        if (project && !(await project.isUsable(log))) project = undefined;
        let found = vendored
          ? undefined
          : (await project?.lint(text, source))?.map((message) => toProblem(message, source));
        if (!found) {
          const messages = wasClean.has(key) ? [] : await lintByDefault(text, source, catalog, context);
          if (messages.length === 0) clean.push(key);
          // A configuration that we cannot follow may well declare the page's globals.
          found = await weigh(
            messages,
            source,
            catalog,
            !isOld && (configuration === undefined || project !== undefined),
          );
          if (vendored) found = summary(found);
        }
        for (const { problem, isError } of found) {
          if (isError) problems.add(problem);
          else log.warn(problem);
          outcome.warnings += Number(!isError);
        }
      } catch (error) {
        problems.absorb(error, owner.name);
      }
    }
  }
  replaceFile(cacheFile, JSON.stringify({ version, clean }));
  problems.throwIfAny('lint');
  return outcome;
}

async function lintByDefault(text: string, source: SourceFile, catalog: Catalog, context: Context): Promise<Message[]> {
  const { lintWithDefaults } = await import('./default-rules.js');
  return lintWithDefaults(text, source, async () =>
    (await transpileUnit({ source, contents: contentsOf(source) }, catalog, context)).contents.toString(),
  );
}

interface Finding {
  readonly problem: Problem;
  readonly isError: boolean;
}

function toProblem({ ruleId, severity, message, line, column }: Message, source: SourceFile, hint?: string): Finding {
  const advice = ruleId
    ? `Correct it, or allow it with a comment: // eslint-disable-next-line ${ruleId}`
    : 'Correct it and run again.';
  const problem = {
    package: source.package,
    file: source.path,
    line,
    column,
    message: ruleId ? `${message} (${ruleId})` : message,
  };
  return { isError: severity === 2, problem: { ...problem, hint: hint ?? (severity === 2 ? advice : undefined) } };
}

/** Nobody here will correct vendored code, so one warning is enough. */
function summary([first, ...others]: readonly Finding[]): Finding[] {
  const more = others.length > 0 ? `, and ${others.length} more` : '';
  const hint = `This looks like vendored code. Add its path to "exclude" to leave it unlinted.`;
  return first ? [{ isError: false, problem: { ...first.problem, message: first.problem.message + more, hint } }] : [];
}

/** A name that looks undefined may come from another script of the page, and calmjs never asked where. */
async function weigh(
  messages: readonly Message[],
  source: SourceFile,
  catalog: Catalog,
  knowsGlobals: boolean,
): Promise<Finding[]> {
  if (messages.length === 0) return [];
  const { isAccountedFor, undefinedName } = await import('./default-rules.js');
  const texts = catalog.files.filter(isCompiled).map((file) => decodeLoosely(contentsOf(file)));
  const classics = classicScriptsOf(catalog);
  const declared = catalog.packages.flatMap(({ project }) => [
    ...(project?.define.keys() ?? []),
    ...(project?.provide.keys() ?? []),
    // TypeScript is linted once it is compiled, when it has these names instead.
    ...[...(project?.define.values() ?? []), ...(project?.provide.values() ?? [])].map(privateName),
  ]);
  const seen = new Set(declared.map((name) => name.split('.')[0]));
  return messages.flatMap((message) => {
    const name = undefinedName(message);
    if (name === undefined) return toProblem(message, source);
    if (seen.has(name) || isAccountedFor(name, texts, classics)) return [];
    seen.add(name);
    const certain = knowsGlobals && source.convention === 'native' && !isTypeScript(source.place);
    return toProblem(
      { ...message, severity: certain ? 2 : 1 },
      source,
      `If the page supplies it, say so at the top of the file: /* global ${name} */`,
    );
  });
}

/** What the pages run unbundled, so that its declarations are global. */
function classicScriptsOf({ packages }: Catalog): string[] {
  const pages = packages.flatMap(({ artifacts }) => artifacts.flatMap(({ page }) => page ?? []));
  return pages.flatMap(({ inlineScripts, references }) => [
    ...inlineScripts,
    ...references.flatMap(({ role, target }) => {
      const file = role === 'classic' && 'file' in target ? target.file : undefined;
      const bytes = file !== undefined && path.isAbsolute(file) && readBytes(file, LIMITS.sourceBytes);
      return bytes ? decodeLoosely(bytes) : [];
    }),
  ]);
}

function foldersAround(folder: string, tops: readonly string[]): string[] {
  const top = tops.find((one) => isWithin(folder, one));
  return top === undefined ? [] : foldersUpTo(folder, top);
}

/** In a source tree, from the package's folder up to its root. Then the working folder, unless the tree lies elsewhere. */
function findConfiguration(
  owner: CatalogPackage,
  { settings, log }: Context,
): { configuration?: string; isOld: boolean } {
  const [root, top] = [owner.node.distribution.sourceRoot, treeOf(owner)];
  const inTree =
    root === undefined || top === undefined
      ? []
      : [...owner.folders.flatMap((folder) => foldersAround(folder.path, [root, top])), root];
  const around =
    root === undefined
      ? [settings.workingDir]
      : isWithin(root, settings.workingDir)
        ? foldersUpTo(root, settings.workingDir)
        : [];
  const files = [...new Set([...inTree, ...around])].flatMap((folder) =>
    namesIn(folder)
      .filter((name) => name.includes('eslint'))
      .map((name) => path.join(folder, name)),
  );
  const found = files.find((file) => /^eslint\.config\.[cm]?[jt]s$/.test(path.basename(file)));
  const old = files.find((file) => path.basename(file).startsWith('.eslintrc'));
  if (old && !found) {
    log.warn({
      file: old,
      message: 'ESLint no longer reads this format, so the default rules apply.',
      hint: `Convert it: npx @eslint/migrate-config ${displayPath(old)}`,
    });
  }
  return { configuration: found, isOld: old !== undefined && found === undefined };
}
