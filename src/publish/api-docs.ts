import fs from 'node:fs';
import path from 'node:path';
import { isTypeScript } from '../catalog/file-types.js';
import type { Catalog, SourceFile } from '../catalog/model.js';
import type { Npm } from '../npm/install.js';
import { provideTool } from '../npm/tools/tool-cache.js';
import { scratchFolder } from '../run/build-folder.js';
import type { Settings } from '../run/options.js';
import type { Context } from '../run/step-context.js';
import { filesBelow } from '../support/disk/files.js';
import { GENERATOR, MANIFEST_ENDING } from '../support/disk/own-output.js';
import { WheelpackError } from '../support/messages/errors.js';
import { runProgram } from '../support/processes/programs.js';
import { binOf, findTool } from '../support/tools.js';
import { unique } from '../support/values/collections.js';
import { escapeGlob } from '../support/values/escape.js';
import { formatJson } from '../support/values/json.js';
import { lastLines } from '../support/values/text.js';
import { replaceOurFiles } from './publish.js';

interface Job {
  readonly title: string;
  readonly modules: readonly SourceFile[];
  readonly pages: string;
  /** Writes a file for the tool to read, and gives its path. */
  write(name: string, value: object): string;
  readonly settings: Settings;
}

const ARGUMENTS: Record<NonNullable<Settings['docTool']>, (job: Job) => string[]> = {
  typedoc({ title, modules, pages, write, settings }) {
    const files = unique(modules.map((file) => file.path));
    const tsconfig = write('tsconfig.json', { extends: path.join(settings.buildDir, 'tsconfig.paths.json'), files });
    // Entry points are patterns to TypeDoc.
    const entryPoints = files.map((file) => escapeGlob(file.replaceAll(path.sep, '/')));
    const options = {
      name: title,
      entryPoints,
      tsconfig,
      out: pages,
      readme: 'none',
      skipErrorChecking: true,
      disableSources: true,
      alwaysCreateEntryPointModule: true,
      exclude: [],
    };
    return ['--options', write('typedoc.json', options)];
  },
  jsdoc({ modules, pages, write }) {
    const include = unique(modules.filter(({ place }) => !isTypeScript(place)).map((file) => file.path));
    const configuration = {
      source: { include, includePattern: '.', excludePattern: '$^' },
      templates: { default: { includeDate: false } },
    };
    return ['--configure', write('jsdoc.json', configuration), '--destination', pages];
  },
};

/** Builds API pages for the named packages in `<out>/docs`, and gives the path of the first. */
export async function buildApiDocs(catalog: Catalog, npm: Npm, context: Context): Promise<string> {
  const { settings } = context;
  const names = catalog.named.map((one) => one.package.name);
  const modules = catalog.files.filter(
    (file) => file.kind === 'module' && !file.generated && names.includes(file.package),
  );
  if (modules.length === 0) {
    throw new WheelpackError('declaration', { package: names.join(', '), message: 'There is no module to document.' });
  }
  // TypeDoc reads exports, which only ES modules and TypeScript are sure to show. JSDoc reads no TypeScript.
  const typed = modules.some(({ place }) => isTypeScript(place));
  const preferred = modules.every(({ convention }) => convention !== 'native')
    ? (['jsdoc', 'typedoc'] as const)
    : (['typedoc', 'jsdoc'] as const);
  const tool =
    settings.docTool ?? (typed ? undefined : preferred.find((name) => findTool(name, npm.folders))) ?? preferred[0];
  const bin = binOf(await provideTool(tool, 'docs', npm.folders, context), tool);

  const scratch = scratchFolder(settings);
  const pages = path.join(scratch, 'pages');
  const write = (name: string, value: object): string => (
    fs.writeFileSync(path.join(scratch, name), formatJson(value)),
    path.join(scratch, name)
  );
  const { ok, output } = await runProgram(
    process.execPath,
    [bin, ...ARGUMENTS[tool]({ title: names.join(', '), modules, pages, write, settings })],
    { cwd: scratch },
  );
  const files = filesBelow(pages).map((name) => ({ name, contents: fs.readFileSync(path.join(pages, name)) }));
  if (!ok || files.length === 0) {
    throw new WheelpackError('publish', {
      message: `${tool} built no pages:\n${lastLines(output, 15)}`,
      hint: 'Correct what it names, or choose the other tool with --doc-tool.',
    });
  }

  const list = { version: 1, generator: GENERATOR, files: Object.fromEntries(files.map(({ name }) => [name, {}])) };
  const folder = path.join(settings.out, 'docs');
  replaceOurFiles(folder, [...files, { name: `docs${MANIFEST_ENDING}`, contents: Buffer.from(formatJson(list)) }]);
  return path.join(folder, 'index.html');
}
