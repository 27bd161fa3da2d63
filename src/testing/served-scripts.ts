// Scripts that tests load although they are no modules of ours: those that Python serves as they are, and the sources
// of a front end that we do not bundle.
import path from 'node:path';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { extraFiles } from '../catalog/contents.js';
import { isScript, withoutExtension } from '../catalog/file-types.js';
import type { CatalogPackage } from '../catalog/model.js';
import { isConfiguration, nativeKind } from '../catalog/native/listing.js';
import { setupFilesAround } from '../catalog/native/setup-files.js';
import { isVendored } from '../catalog/vendored.js';
import { findImportPackage } from '../python/source-trees/layout.js';
import { isFile, isWithin, readBytes, realPath, relativePosix } from '../support/disk/files.js';

const NOT_THE_PRODUCT = /(^|\/)(\.|(node_modules|site-packages|test|specs?|e2e)\/)|\.min\.js$/;

/** Tells whether a file is such a script of a tested package. */
export function servedScripts({ catalog, context }: Inputs): (file: string) => boolean {
  const scanned = new Set([...catalog.files, ...extraFiles(catalog)].map((file) => realPath(file.path)));
  const placesOf = ({ name, node, project }: CatalogPackage): { root: string; folder: string }[] => {
    const root = node.distribution.sourceRoot;
    if (root === undefined) return [];
    const hasModules = catalog.files.some((file) => file.package === name && file.kind === 'module');
    const folder = hasModules ? (project?.home ?? findImportPackage(root, name, undefined))?.path : root;
    return folder === undefined ? [] : [{ root: realPath(root), folder: realPath(folder) }];
  };
  const places = catalog.tested.flatMap(placesOf);
  return (given) => {
    if (!isScript(given) || !isFile(given)) return false;
    const file = realPath(given);
    const root = places.find(({ folder }) => isWithin(file, folder))?.root;
    if (root === undefined || scanned.has(file) || isWithin(file, context.settings.buildDir)) return false;
    const relative = relativePosix(root, file);
    return (
      nativeKind(relative) === 'module' &&
      !NOT_THE_PRODUCT.test(relative) &&
      !isConfiguration(relative) &&
      !isVendored(`/${relative}`, readBytes(file)?.toString() ?? '') &&
      !setupFilesAround(path.dirname(file), root, catalog.reads).has(withoutExtension(file))
    );
  };
}
