import path from 'node:path';
import { extensionOf } from '../catalog/file-types.js';
import type { CatalogPackage, SourceFile } from '../catalog/model.js';
import { scanCatalog } from '../catalog/scan.js';
import type { PackageFolder } from '../python/distribution.js';
import { locateInTree } from '../python/source-trees/layout.js';
import { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import { nameInPyproject } from '../python/source-trees/source-tree.js';
import type { Context } from '../run/step-context.js';
import { usageError, WheelpackError } from '../support/messages/errors.js';
import { unique } from '../support/values/collections.js';
import { dig, formatJson, isObject, parseJson, textsAt } from '../support/values/json.js';
import { addIgnoreLines, declareFolder } from './declare.js';
import { Edits } from './edits.js';
import { Leftovers } from './leftovers.js';
import { projectTable } from './project-table.js';
import { translateFolder, translateNpm } from './translate-declaration.js';

const BUILD_SYSTEM = '[build-system]\nrequires = ["setuptools>=64"]\nbuild-backend = "setuptools.build_meta"';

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
  if (owner.lostKeywords) {
    const refusal = { message: 'Nothing was changed, since the new declaration would lack that.' };
    throw new WheelpackError('declaration', [owner.lostKeywords, refusal]);
  }

  const edits = new Edits();
  const file = path.join(root, 'pyproject.toml');
  const pyproject = new PyprojectText(edits.read(file) ?? '', file);
  const hadTable =
    nameInPyproject({ file, text: pyproject.text, value: pyproject.value as Record<string, unknown> }) !== undefined;
  if (textsAt(pyproject.value, 'project', 'dynamic').includes('entry-points')) {
    throw new WheelpackError('declaration', {
      file,
      message: 'Its entry points are dynamic, so none can be added here, and nothing was changed.',
      hint: 'Move them from setup.py to [project.entry-points], take "entry-points" out of "dynamic", and run again.',
    });
  }
  const leftovers = new Leftovers(owner, catalog, settings);
  if (dig(pyproject.value, 'build-system') === undefined) pyproject.append(BUILD_SYSTEM);
  if (!hadTable) pyproject.append(projectTable(distribution, leftovers.kept));

  const outDir = `static/${owner.name}`;
  // The entry point that is added last stands first in its table, and the first one's folder gets the artifacts.
  for (const [index, folder] of [...folders.entries()].reverse()) {
    const keys = translateFolder(owner, folder, files, index === 0 ? folders : undefined);
    writeManifest(edits, path.join(folder.path, 'package.json'), {
      ...(index === 0 && translateNpm(owner, folder, settings.workingDir)),
      wheelpack: folders.length > 1 && index === 0 ? { ...keys, outDir } : keys,
    });
    declareFolder(
      pyproject,
      root,
      folder,
      index === 0 ? outDir : undefined,
      files.map(({ place }) => extensionOf(place)),
    );
    if (index === 0) addIgnoreLines(edits, root, path.join(folder.path, outDir));
  }
  edits.change(file, pyproject.text);
  const touched = edits.apply(context);

  const notes = owner.artifacts.flatMap(({ name, problem, builder, tested }) => [
    ...(problem ? [`${name} had the custom builder ${builder}. Check its format.`] : []),
    ...(tested === false && !name.endsWith('.css') ? [`The tests now run on ${name} too.`] : []),
  ]);
  if (owner.artifacts.length > 0) {
    notes.push(
      `Artifacts now ship in ${folders[0]?.importPath}/${outDir}/, not in the metadata folder. Have your Python code look there.`,
    );
  }
  log.print(leftovers.describe(edits.read(path.join(root, 'setup.py')) ?? '', !hadTable, notes));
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
