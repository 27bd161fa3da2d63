// Runs the project's own build and ours, each in a copy of the project, and compares the extensions that they give.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Extension } from '../../jupyterlab/extension.js';
import { provideParts } from '../../npm/tools/own-parts.js';
import { projectFilesIn } from '../../own-build/tree.js';
import { PyprojectText } from '../../python/source-trees/pyproject-edits.js';
import type { Context } from '../../run/step-context.js';
import { filesBelow, isFile, isWithin, readBytes } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { esbuild } from '../../support/processes/esbuild.js';
import { runProgram } from '../../support/processes/programs.js';
import { ownFile } from '../../support/tools.js';
import { count, listed } from '../../support/values/collections.js';
import { dig, entriesAt, parseLoosely, peekJson, textAt, textsAt } from '../../support/values/json.js';
import { lastLines } from '../../support/values/text.js';
import { openEnvironment } from '../../catalog/scan.js';

interface Translation {
  /** The texts of pyproject.toml. */
  readonly before: string;
  readonly after: string;
  /** The old build's steps that we do not take. */
  readonly left: readonly string[];
}

/** By kind, what an extension was seen to have. */
type Facts = Record<'plugin' | 'export' | 'schema' | 'style rule' | 'theme rule', string[]>;

const UNPROVED = 'Add --no-compare to translate with nothing proved, and then check it in JupyterLab yourself.';

/** Says what was found to be the same, and fails for any difference. */
export async function compareBuilds(
  extensions: readonly Extension[],
  root: string,
  { before, after, left }: Translation,
  context: Context,
): Promise<string> {
  const { settings, log } = context;
  await provideParts(['test'], context);
  const python = (await openEnvironment(context)).interpreter?.executable;
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'wheelpack-'));
  const notCarried = left.map((step) => `\nNot carried over: ${step}.`).join('');

  const build = async (which: 'ours' | 'theirs', pyproject: string): Promise<Facts[]> => {
    const copy = path.join(scratch, which, path.basename(root));
    const isBuilt = (file: string): boolean => extensions.some(({ outputDir }) => isWithin(file, outputDir));
    for (const name of projectFilesIn(root).filter((one) => !isBuilt(path.join(root, one)))) {
      if (isFile(path.join(root, name))) fs.cpSync(path.join(root, name), path.join(copy, name), { dereference: true });
    }
    fs.writeFileSync(path.join(copy, 'pyproject.toml'), pyproject);
    const label = which === 'ours' ? 'Our build' : "The project's own build";
    log.stage('compare', `running ${label.toLowerCase()}, in a copy`);
    const isDeclared =
      which === 'ours' || dig(new PyprojectText(pyproject, '').value, 'tool', 'wheelpack', 'own-build');
    const flags = [...(python ? ['--python', python] : []), ...(settings.allowScripts ? ['--allow-scripts'] : [])];
    for (const line of [...(isDeclared ? [] : [['init']]), ['bundle', ...flags]]) {
      const { ok, output } = await runProgram(process.execPath, [ownFile('cli.js'), ...line], { cwd: copy });
      if (ok) continue;
      throw new WheelpackError('compile', {
        message: `${label} failed, so nothing was changed.\n${lastLines(output, 15)}${which === 'ours' ? notCarried : ''}`,
        hint: which === 'ours' ? 'Leave out --translate, to keep the own build.' : UNPROVED,
      });
    }
    return Promise.all(
      extensions.map(({ outputDir }) => factsOf(path.join(copy, path.relative(root, outputDir)), label)),
    );
  };

  try {
    const [ours, theirs] = [await build('ours', after), await build('theirs', before)];
    const differences = theirs.flatMap((old, index) => differencesOf(old, ours[index] ?? old));
    if (differences.length > 0) {
      throw new WheelpackError('compile', {
        message: `The two builds differ, so nothing was changed.\n${differences.join('\n')}${notCarried}`,
        hint: 'Leave out --translate, to keep the own build.',
      });
    }
    const total = (kind: keyof Facts): string => count(ours.flatMap((facts) => facts[kind]).length, kind);
    const same = (['plugin', 'schema', 'style rule', 'theme rule'] as const).map(total).join(', ');
    return `Both builds were run and loaded, and have the same ${same}. No plugin was activated.`;
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}

function differencesOf(theirs: Facts, ours: Facts): string[] {
  return (Object.keys(theirs) as (keyof Facts)[]).flatMap((kind) => {
    if (isDeepStrictEqual(new Set(theirs[kind]), new Set(ours[kind]))) return [];
    const only = (who: string, one: Facts, other: Facts): string[] => {
      const extra = one[kind].filter((fact) => !other[kind].includes(fact)).map((fact) => fact.slice(0, 100));
      return extra.length > 0 ? [`  Only ${who} has ${count(extra.length, kind)}: ${listed(extra)}`] : [];
    };
    return [...only('the old one', theirs, ours), ...only('ours', ours, theirs)];
  });
}

async function factsOf(folder: string, label: string): Promise<Facts> {
  const { ok, stdout, output } = await runProgram(process.execPath, [ownFile('adopt/jupyterlab/load.cjs'), folder]);
  const loaded = parseLoosely(Buffer.from(stdout));
  if (!ok || loaded === undefined) {
    throw new WheelpackError('compile', {
      message: `${label} gave an extension that cannot be loaded without JupyterLab, so nothing was changed.\n${lastLines(output, 3)}`,
      hint: UNPROVED,
    });
  }
  const name = textAt(peekJson(path.join(folder, 'package.json')), 'name') ?? '';
  const schemas = filesBelow(path.join(folder, 'schemas')).filter((one) => one.endsWith('.json'));
  return {
    plugin: textsAt(loaded, 'plugins'),
    export: entriesAt(loaded, 'exports').flatMap(([module, names]) => textsAt(names).map((one) => `${module} ${one}`)),
    schema: schemas.map((one) => `${one} ${JSON.stringify(peekJson(path.join(folder, 'schemas', one)))}`),
    'style rule': await rulesOf(textsAt(loaded, 'styles')),
    'theme rule': await rulesOf([readBytes(path.join(folder, 'themes', name, 'index.css'))?.toString() ?? '']),
  };
}

/** In one spelling, and without their URLs. */
async function rulesOf(sheets: readonly string[]): Promise<string[]> {
  const compact = await Promise.all(
    sheets.map((css) =>
      esbuild().transform(css, { loader: 'css', minify: true, legalComments: 'none', logLevel: 'silent' }),
    ),
  );
  const text = compact.map(({ code }) =>
    code.trim().replace(/url\(("(\\.|[^"\\])*"|'(\\.|[^'\\])*'|(\\.|[^)\\])*)\)/g, 'url()'),
  );
  return text.flatMap((css) => css.split('}')).filter((rule) => rule !== '');
}
