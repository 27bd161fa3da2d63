// Writes `own-build`, and what the project's tests need beside it.
import path from 'node:path';
import { nativeKind } from '../../catalog/native/listing.js';
import { projectFilesIn } from '../../own-build/tree.js';
import { readLoosely } from '../../python/environments/site.js';
import { tomlString } from '../../python/source-trees/pyproject.js';
import type { PyprojectText } from '../../python/source-trees/pyproject-edits.js';
import { commonFolder, relativePosix } from '../../support/disk/files.js';
import { displayPath } from '../../support/messages/errors.js';
import { dig, peekJson } from '../../support/values/json.js';
import { canDrive, listedIn, testScriptOf } from '../../testing/suites.js';
import { tableOf, type FoundBuild } from './find.js';

/** Runners of unit tests, which need no browser and no server. */
const UNIT_TESTS =
  /(?<![\w-])(jest|vitest|react-scripts test|(ts-)?mocha|jasmine|ava|uvu|tape|qunit|node|tsx)(?![\w-])/;
const OTHER_CHECKS =
  /\b(playwright|cypress|karma|wtr|web-test-runner|puppeteer|nightwatch|wdio|pytest|python3?|tox)\b|--browser/;
const TEST_FILE = /(^|\/)(tests?|spec|__tests__)\/.*\.[cm]?[jt]sx?$|(^|[/._-])(test|spec)[^/]*\.[cm]?[jt]sx?$/;

/** Gives what the user should know. */
export function declareOwnBuilds(builds: readonly FoundBuild[], root: string, pyproject: PyprojectText): string[] {
  const notes = builds.map(({ folder, scripts, names: [name = ''], wrapper }) => {
    if (wrapper) return `Found ${wrapper}, which builds in ${displayPath(folder)} and copies into the package.`;
    return `Found the script "${name}" in ${displayPath(path.join(folder, 'package.json'))}: ${scripts.lines.get(name)}`;
  });
  for (const folder of builds[0]?.passedOver ?? []) {
    notes.push(
      `Left out ${displayPath(path.join(folder, 'package.json'))}, whose build does not name the package. If the wheel needs it, write each build as a [[tool.wheelpack.own-build]] with its folder.`,
    );
  }
  const isSet = (key: string): boolean => dig(pyproject.value, 'tool', 'wheelpack', key) !== undefined;
  const foreign = builds.map(foreignTests).find(Boolean);
  const plain = builds.flatMap(plainTests).map((file) => path.dirname(file));
  if (foreign && !isSet('test')) {
    pyproject.addKey('tool.wheelpack', 'test', 'false');
    notes.push(
      `${foreign}, so test = false keeps it out of "wheelpack package". Delete that line to have it run first.`,
    );
  } else if (plain.length > 0 && commonFolder(plain) !== root && !isSet('sources')) {
    pyproject.addKey('tool.wheelpack', 'sources', tomlString(relativePosix(root, commonFolder(plain))));
  }
  const tables = builds.map(({ folder, names, wrapper }) =>
    wrapper
      ? `[tool.wheelpack.own-build]\ncommand = ["python", ${tomlString(wrapper)}]`
      : tableOf(root, folder, names, builds.length > 1),
  );
  pyproject.append(tables.join('\n\n'));
  return notes;
}

/** Why its tests are no gate for a wheel, if they are not. */
function foreignTests({ folder, scripts }: FoundBuild): string | undefined {
  const manifest = peekJson(path.join(folder, 'package.json'));
  const [script, runner] = [testScriptOf(manifest), listedIn(folder, manifest)];
  if (script === undefined && runner === undefined) return undefined;
  const names = runner === undefined ? ['test'] : [...scripts.lines.keys()].filter((name) => name.includes('test'));
  const isUnitTests = (text: string): boolean => UNIT_TESTS.test(text) && !OTHER_CHECKS.test(text);
  const hasTests = projectFilesIn(folder).some((name) => TEST_FILE.test(name));
  // A runner fails if it finds no test, which only counts where we run the script as it is.
  if (runner !== undefined && script !== undefined && !hasTests && !canDrive(runner, manifest)) {
    return `The test script (${script}) has no test file to run`;
  }
  if (runner !== undefined && (!hasTests || names.some((name) => isUnitTests(scripts.textOf([name]))))) {
    return undefined;
  }
  if (hasTests && isUnitTests(scripts.textOf(['test']))) return undefined;
  return script === undefined
    ? `No script runs ${runner}`
    : `The test script (${script}) is not known to be unit tests alone`;
}

/** Tests in mocha's words that no runner is named for, and that ours can therefore run. */
function plainTests({ folder }: FoundBuild): string[] {
  const manifest = peekJson(path.join(folder, 'package.json'));
  if (testScriptOf(manifest) !== undefined || listedIn(folder, manifest) !== undefined) return [];
  const files = projectFilesIn(folder).filter((name) => /\.[cm]?[jt]sx?$/.test(name) && nativeKind(name) === 'test');
  const isPlain = (text: string): boolean =>
    /^\s*it\(/m.test(text) && !/\b(cy\.|Deno\.|\.to[A-Z])|["'](node:|bun:|@playwright)/.test(text);
  const paths = files
    .filter((name) => !/(^|\/)(static|vendor|docs?)\//.test(name))
    .map((name) => path.join(folder, name));
  const isOthers = OTHER_CHECKS.test(JSON.stringify(manifest));
  return !isOthers && paths.every((file) => isPlain(readLoosely(file) ?? '')) ? paths : [];
}
