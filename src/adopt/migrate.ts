import path from 'node:path';
import { extensionOf } from '../catalog/file-types.js';
import type { CatalogPackage, SourceFile } from '../catalog/model.js';
import { scanCatalog } from '../catalog/scan.js';
import type { Context } from '../run/step-context.js';
import { usageError, WheelpackError } from '../support/errors.js';
import type { PackageFolder } from '../python/distribution.js';
import type { EntryPoint } from '../python/entry-points.js';
import { locateInTree } from '../python/layout.js';
import { nameInPyproject } from '../python/source-tree.js';
import { unique } from '../support/collections.js';
import { dig, entriesAt, formatJson, isObject, parseJson } from '../support/json.js';
import { addIgnoreLines, declareFolder } from './declare.js';
import { Edits } from './edits.js';
import { projectTable } from './project-table.js';
import { PyprojectText } from './pyproject-edits.js';
import { translateFolder } from './translate-declaration.js';

const SETUP_KEYWORDS = [
  'package_json',
  'extras_calmjs',
  'calmjs_module_registry',
  'calmjs_scss_module_registry',
  'build_calmjs_artifacts',
];
const BUILD_SYSTEM = '[build-system]\nrequires = ["setuptools>=64"]\nbuild-backend = "setuptools.build_meta"';
const REPLACED_GROUP = /^calmjs\.((py\.)?module|artifacts|scss)(\.|$)/;

/** Writes the native declaration of an installed calmjs package into its source tree. Gives the paths it touched. */
export async function migrate(context: Context): Promise<string[]> {
  const { settings, log } = context;
  if (settings.packages.length !== 1) {
    throw usageError(
      'migrate works on one installed package.',
      'Name it with --package, and its source tree with --project unless that is the working folder.',
    );
  }
  const catalog = await scanCatalog(context, { installedOnly: true });
  const owner = catalog.named[0]?.package;
  // Molds are nunja's convention and not calmjs's, so they stay as they are declared.
  const files = catalog.files.filter(
    (file) => file.package === owner?.name && ['calmjs', 'scss'].includes(file.convention),
  );
  if (!owner || owner.outFolder || files.length === 0) {
    throw new WheelpackError('declaration', {
      package: owner?.name,
      message: owner?.outFolder
        ? 'It has the wheelpack entry point already.'
        : 'It declares no calmjs modules, so there is nothing to migrate.',
    });
  }
  const { distribution } = owner.node;
  const root = settings.project[0] ?? distribution.sourceRoot ?? settings.workingDir;
  const folders = topFolders(owner, files, root);

  const edits = new Edits();
  const file = path.join(root, 'pyproject.toml');
  const pyproject = new PyprojectText(edits.read(file) ?? '', file);
  const hadTable =
    nameInPyproject({ file, text: pyproject.text, value: pyproject.value as Record<string, unknown> }) !== undefined;
  const isReplaced = ({ group }: EntryPoint): boolean => REPLACED_GROUP.test(group);
  if (dig(pyproject.value, 'build-system') === undefined) pyproject.append(BUILD_SYSTEM);
  if (!hadTable) {
    pyproject.append(
      projectTable(
        distribution,
        distribution.entryPoints.filter((entry) => !isReplaced(entry)),
      ),
    );
  }

  const outDir = `static/${owner.name}`;
  const notes: string[] = [];
  // The entry point that is added last stands first in its table, and the first one's folder gets the artifacts.
  for (const [index, folder] of [...folders.entries()].reverse()) {
    const { keys, notes: own } = translateFolder(owner, folder, files, index === 0);
    const npm =
      index === 0
        ? ['dependencies', 'devDependencies'].map(
            (section) => [section, Object.fromEntries(entriesAt(owner.npm[0]?.value, section))] as const,
          )
        : [];
    const wheelpack = folders.length > 1 && index === 0 ? { ...keys, outDir } : keys;
    writeManifest(
      edits,
      path.join(folder.path, 'package.json'),
      Object.fromEntries(
        [...npm, ['wheelpack', wheelpack] as const].filter(([, value]) => Object.keys(value).length > 0),
      ),
    );
    declareFolder(
      pyproject,
      root,
      folder,
      index === 0 ? outDir : undefined,
      files.map(({ place }) => extensionOf(place)),
    );
    if (index === 0) addIgnoreLines(edits, root, path.join(folder.path, outDir));
    notes.push(...own);
  }
  edits.change(file, pyproject.text);
  const touched = edits.apply(context);

  const setup = edits.read(path.join(root, 'setup.py')) ?? '';
  const moved = hadTable ? [] : ['name', 'install_requires', 'extras_require', 'entry_points'];
  const groups = unique(
    distribution.entryPoints.filter(isReplaced).map(({ group }) => `the entry points of [${group}]`),
  );
  const keywords = [...SETUP_KEYWORDS, ...moved].filter((keyword) => new RegExp(`\\b${keyword}\\s*=`).test(setup));
  const requirements =
    distribution.requirements.some(({ text }) => /^calmjs\b/i.test(text)) || /setup_requires[^\]]*calmjs/.test(setup);
  const section = (title: string, items: readonly string[]): string[] =>
    items.length > 0 ? ['', title, ...items.map((item) => `  - ${item}`)] : [];
  log.print(
    [
      ...section(`Delete from ${setup ? 'setup.py' : 'pyproject.toml'}:`, [
        ...keywords,
        ...groups,
        ...(requirements
          ? ['the requirements on calmjs, here and in pyproject.toml, unless your Python code imports it']
          : []),
      ]),
      ...section('Then see to these:', [
        ...notes,
        ...owner.artifacts.flatMap(({ name, problem, builder }) =>
          problem ? `${name} had the custom builder ${builder}. Check its format.` : [],
        ),
        ...(owner.scssAliases.size > 0
          ? ['extras_calmjs_scss has no native form. Keep it, or import those files by their paths in npm.']
          : []),
        ...(owner.artifacts.length > 0
          ? [
              `Artifacts now ship in ${folders[0]?.importPath}/${outDir}/, not in the metadata folder. Have your Python code look there.`,
            ]
          : []),
        ...(files.some(({ kind }) => kind === 'test')
          ? ["Tests now get today's chai and sinon, and load only the modules that they require."]
          : []),
        'Install the package again.',
      ]),
    ].join('\n'),
  );
  return touched;
}

/** The declared folders that lie in no other, as they are in the source tree. One with modules comes first. */
function topFolders(owner: CatalogPackage, files: readonly SourceFile[], root: string): PackageFolder[] {
  const holds = (importPath: string, all: readonly SourceFile[]): boolean =>
    all.some(({ place }) => path.posix.dirname(place) === importPath);
  const used = unique(owner.folders.map(({ importPath }) => importPath)).filter((importPath) =>
    holds(importPath, files),
  );
  const sources = files.filter(({ testOnly }) => !testOnly);
  return used
    .filter((importPath) => !used.some((other) => importPath.startsWith(`${other}/`)))
    .sort((a, b) => Number(holds(b, sources)) - Number(holds(a, sources)))
    .map((importPath) => {
      const [found] = locateInTree(root, importPath);
      if (found) return found;
      throw new WheelpackError('declaration', {
        package: owner.name,
        file: root,
        message: `This is not its source tree: it has no ${importPath} folder.`,
        hint: 'Name the tree with --project.',
      });
    });
}

function writeManifest(edits: Edits, file: string, wanted: Readonly<Record<string, unknown>>): void {
  const text = edits.read(file);
  const existing = text === undefined ? {} : parseJson(text, file);
  const taken = Object.keys(wanted).filter(
    (key) => dig(existing, key) !== undefined && JSON.stringify(dig(existing, key)) !== JSON.stringify(wanted[key]),
  );
  if (!isObject(existing) || taken.length > 0) {
    throw new WheelpackError('declaration', {
      file,
      message: `It has another "${taken.join('" and "')}" already, so nothing was changed.`,
      hint: `Move it away and run again, or make it hold:\n${formatJson(wanted)}`,
    });
  }
  if (Object.keys(wanted).some((key) => dig(existing, key) === undefined)) {
    edits.change(file, formatJson({ ...existing, ...wanted }));
  }
}
