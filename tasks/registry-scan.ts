import { catalogDocument, countFiles, describeCatalog, describeOverrides } from '../src/catalog/listing.js';
import type { Catalog } from '../src/catalog/model.js';
import { scanCatalog } from '../src/catalog/scan.js';
import type { Task } from '../src/run/run.js';
import { count } from '../src/support/values/collections.js';

export const registryScan: Task<Catalog> = {
  name: 'registry-scan',
  description: 'List packages, modules, resources, tests and declared artifacts',
  // prettier-ignore
  flags: [
    'project', 'sourceRegistry', 'sourceRegistryMethod', 'testRegistry', 'testWithPackage', 'optionalAdvice', 'invenio',
    'theme', 'overlay', 'bundleGroup',
  ],
  example: 'registry-scan --package example.package --json',

  async run(run) {
    const catalog = await scanCatalog(run);
    run.log.stage(
      'registry-scan',
      [count(catalog.packages.length, 'package'), ...countFiles(catalog.files)].join(', '),
    );
    for (const line of describeOverrides(catalog)) run.log.stage('', line);
    return catalog;
  },
  show: describeCatalog,
  document: catalogDocument,
};
