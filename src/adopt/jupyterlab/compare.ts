// Runs the project's own build and ours, each in a copy of the project, and compares the extensions that they give.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { openEnvironment } from '../../catalog/scan.js';
import type { Extension } from '../../jupyterlab/extension.js';
import { provideParts } from '../../npm/tools/own-parts.js';
import { NOISE } from '../../own-build/file-kinds.js';
import { PyprojectText } from '../../python/source-trees/pyproject-edits.js';
import { nameOfFolder, statedName } from '../../python/source-trees/source-tree.js';
import { WheelPlaces } from '../../python/source-trees/wheel-places.js';
import type { Context } from '../../run/step-context.js';
import { filesBelow, isWithin, readBytes } from '../../support/disk/files.js';
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { runProgram } from '../../support/processes/programs.js';
import { withScratch } from '../../support/processes/scratch.js';
import { ownFile } from '../../support/tools.js';
import { count } from '../../support/values/collections.js';
import { dig, entriesAt, parseLoosely, peekJson, textsAt } from '../../support/values/json.js';
import { lastLines } from '../../support/values/text.js';
import { Copy } from '../compare/copy.js';
import { declined } from '../compare/evidence.js';
import type { Mount, Sight } from '../compare/page/protocol.js';
import { Site } from '../compare/page/site.js';
import { compareStyles, provideRespelling } from '../compare/rules.js';
import { differenceOf, type Sides } from '../compare/sides.js';

interface Translation {
  /** The texts of pyproject.toml. */
  readonly before: string;
  readonly after: string;
  /** The old build's steps that we do not take. */
  readonly left: readonly string[];
}

/** What an extension was seen to have. */
interface Facts
  extends Record<'plugins' | 'exports' | 'schemas', string[]>, Record<'styles' | 'theme', Sight['sheets']> {
  readonly name: string;
  readonly mount: Mount;
}

interface Built {
  readonly extensions: readonly Facts[];
  /** What else it wrote for the wheel, such as a classic notebook's extension. */
  readonly others: readonly string[];
}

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
  const folders = extensions.map(({ folder }) => folder);
  const notCarried = left.map((step) => ({ message: `Not carried over: ${step}.` }));

  const build = async (which: 'ours' | 'old', pyproject: string, scratch: string): Promise<Built> => {
    const copy = new Copy(root, folders, path.join(scratch, which));
    for (const { outputDir } of extensions) fs.rmSync(copy.pathOf(outputDir), { recursive: true, force: true });
    fs.writeFileSync(path.join(copy.root, 'pyproject.toml'), pyproject);
    const label = which === 'ours' ? 'our build' : "the project's own build";
    log.stage('translate', `running ${label}, in a copy of the project`);
    const isDeclared =
      which === 'ours' || dig(new PyprojectText(pyproject, '').value, 'tool', 'wheelpack', 'own-build');
    const flags = [...(python ? ['--python', python] : []), ...(settings.allowScripts ? ['--allow-scripts'] : [])];
    const written = await copy.watch(async () => {
      for (const line of [...(isDeclared ? [] : [['init']]), ['bundle', ...flags]]) {
        const { ok, output } = await runProgram(process.execPath, [ownFile('cli.js'), ...line], { cwd: copy.root });
        if (ok) continue;
        const message = `Running ${label} failed:\n${lastLines(copy.asOriginal(output), 15)}`;
        throw which === 'ours' ? declined([{ message }, ...notCarried]) : unproved(message);
      }
    });
    const places = new WheelPlaces(copy.root, statedName(root) ?? nameOfFolder(root));
    const isOther = (name: string): boolean =>
      !NOISE.test(name) && !extensions.some(({ outputDir }) => isWithin(path.join(root, name), outputDir));
    return {
      extensions: await Promise.all(
        extensions.map(({ name, outputDir }) => factsOf(name, copy.pathOf(outputDir), label)),
      ),
      others: written.filter((name) => isOther(name) && places.of(name).length > 0),
    };
  };

  return withScratch(async (scratch) => {
    const [ours, old] = [await build('ours', after, scratch), await build('old', before, scratch)];
    const respell = await provideRespelling(context);
    const differences = [
      ...old.extensions.flatMap((facts, index) => differencesOf(facts, ours.extensions[index] ?? facts, respell)),
      differenceOf('Other files of the wheel', old.others, ours.others) ?? [],
    ].flat();
    if (differences.length > 0) throw declined([...differences, ...notCarried]);
    const total = (kind: 'plugin' | 'schema'): string =>
      count(ours.extensions.flatMap((one) => one[`${kind}s`]).length, kind);
    return `Both builds were run and loaded, and have the same ${total('plugin')}, ${total('schema')}, exports and CSS. No plugin was activated.`;
  });
}

function unproved(message: string): WheelpackError {
  return new WheelpackError('compile', { message: `${message}\nNothing was changed.`, hint: UNPROVED });
}

function differencesOf(old: Facts, ours: Facts, respell: Sides['respell']): Problem[] {
  const sides = { old: old.mount, ours: ours.mount, emptied: new Set<string>(), sources: '', respell };
  return [
    ...(['plugins', 'exports', 'schemas'] as const).map((kind) =>
      differenceOf(`The ${kind} of ${old.name}`, old[kind], ours[kind]),
    ),
    ...(['styles', 'theme'] as const).map(
      (kind) => compareStyles(`The ${kind} of ${old.name}`, old[kind], ours[kind], sides).difference,
    ),
  ].filter((one) => one !== undefined);
}

async function factsOf(name: string, folder: string, label: string): Promise<Facts> {
  const { ok, stdout, output } = await runProgram(process.execPath, [ownFile('adopt/jupyterlab/load.cjs'), folder]);
  const loaded = parseLoosely(Buffer.from(stdout));
  if (!ok || loaded === undefined) {
    throw unproved(`What ${label} gave cannot be loaded without JupyterLab:\n${lastLines(output, 3)}`);
  }
  const mount = { root: folder, written: filesBelow(folder) };
  const site = new Site(mount);
  const theme = `themes/${name}/index.css`;
  return {
    ...{ name, mount, plugins: textsAt(loaded, 'plugins') },
    exports: entriesAt(loaded, 'exports')
      .flatMap(([module, names]) => textsAt(names).map((one) => `${module} ${one}`))
      .sort(),
    schemas: mount.written
      .filter((one) => /^schemas\/.*\.json$/.test(one))
      .map((one) => `${one} ${JSON.stringify(peekJson(path.join(folder, one)))}`)
      .sort(),
    styles: textsAt(loaded, 'styles').map((css) => ({
      css: css.replaceAll(`${pathToFileURL(folder).href}/`, site.urlOf('')),
      url: site.urlOf(''),
    })),
    theme: [{ css: readBytes(path.join(folder, theme))?.toString() ?? '', url: site.urlOf(theme) }],
  };
}
