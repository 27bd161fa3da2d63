// An Invenio site: every installed bundle, laid over the others in one folder, with the site's own files on top.
import path from 'node:path';
import type { Distribution } from '../../python/distribution.js';
import type { Environment } from '../../python/environments/environment.js';
import { assumedMarkers } from '../../python/environments/interpreter.js';
import { resolveGraph } from '../../python/graph.js';
import { parseNamed } from '../../python/selection.js';
import { normalizeName } from '../../python/standards/names.js';
import type { Settings } from '../../run/options.js';
import { isFolder } from '../../support/disk/files.js';
import type { Reads } from '../../support/disk/reads.js';
import { usageError } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { groupBy } from '../../support/values/collections.js';
import { readJsonFile } from '../../support/values/json.js';
import type { Convention, Scan, Subject } from '../convention.js';
import type { Contribution, NpmDeclaration } from '../model.js';
import type { Treatment } from '../treatment.js';
import { loadBundles, type Bundle } from './bundles.js';
import { copiesOf } from './copies.js';
import { aliasesOf, entriesOf, DIST } from './entries.js';
import { ASSETS, sourcesIn } from './sources.js';
import { jquery, POLYFILLS, toolsOf, TOOLING } from './tooling.js';

const SITE_NAME = 'site';

const TREATMENT: Treatment = {
  layered: true,
  // The packages were not written with each other in mind.
  ranges: 'highest',
  // At a site's size, that pays.
  scripts: 'smallest',
  // A theme is compared with, and overridden by, rules as its packages wrote them.
  styleRules: 'as-written',
  tests: 'every-package',
  // The static folder has only copies.
  ownsOut: true,
  stats: { name: `${DIST}/manifest.json`, publicPath: '/static/' },
  noWheel: { message: 'A site goes into no wheel.', hint: 'With --invenio, run "wheelpack artifact".' },
};

/** The site as one package that requires those with bundles. Their own requirements play no part. */
export async function openSite(environment: Environment, settings: Settings, reads: Reads): Promise<Subject> {
  const { overlay, testWithPackage } = settings;
  if (overlay !== undefined && !['assets', 'static'].some((name) => isFolder(path.join(overlay, name)))) {
    throw usageError(`--overlay: there is no assets or static folder in ${overlay}.`, "Give the site's own folder.");
  }
  const bundles = await loadBundles(environment, settings, reads);
  const byOwner = groupBy(bundles, ({ distribution }) => distribution.name);
  const installed = [environment.find(TOOLING) ?? [], bundles.map(({ distribution }) => distribution)].flat();
  const site: Distribution = {
    name: SITE_NAME,
    version: undefined,
    requirementsFile: '',
    requirements: installed.map(({ name }) => ({ text: name, line: 1 })),
    extras: [],
    entryPoints: [],
    locate: () => [],
    ownership: () => () => true,
  };
  const members = new Map([
    ...installed.map(
      (one) => [normalizeName(one.name), { ...one, requirements: [], ownership: site.ownership }] as const,
    ),
    [SITE_NAME, site] as const,
  ]);
  for (const { name } of testWithPackage.map(parseNamed).filter(({ name }) => !members.has(normalizeName(name)))) {
    throw usageError(`--test-with-package: ${name} has no bundle here.`, didYouMean(name, members.keys()));
  }

  const read: Convention['read'] = ({ distribution }, scan) =>
    distribution === site
      ? ofSite(site, bundles, scan)
      : ofPackage(distribution, byOwner.get(distribution.name) ?? [], scan);
  return {
    graph: resolveGraph([parseNamed(SITE_NAME)], (name) => members.get(normalizeName(name)), assumedMarkers()),
    labels: [SITE_NAME],
    conventions: [{ read }],
  };
}

function ofPackage(distribution: Distribution, own: readonly Bundle[], scan: Scan): Contribution {
  const folders = own.map((bundle) => ({ path: bundle.path, importPath: ASSETS }));
  const tools = normalizeName(distribution.name) === TOOLING ? toolsOf(distribution, scan) : {};
  return {
    folders,
    ...sourcesIn(folders, distribution, scan),
    npm: [...own.map(({ file, npm }) => ({ file, text: '', value: npm, legacy: false })), ...(tools.npm ?? [])],
    patches: tools.patches,
    ...aliasesOf(own),
  };
}

function ofSite(site: Distribution, bundles: readonly Bundle[], scan: Scan): Contribution {
  const { overlay, workingDir } = scan.settings;
  const home = { path: path.join(overlay ?? workingDir, 'assets'), importPath: ASSETS };
  const folders = overlay === undefined ? [] : [home];
  const manifests = overlay === undefined ? [] : [path.join(overlay, 'package.json')];
  scan.reads.add(...manifests);
  const npm = manifests.flatMap((file): NpmDeclaration[] =>
    [readJsonFile(file) ?? []].flat().map((found) => ({ ...found, legacy: false })),
  );
  const { files, neighbours } = sourcesIn(folders, site, scan);
  const layers = [...bundles.map((bundle) => bundle.path), ...folders.map((folder) => folder.path)];
  const entries = entriesOf(bundles, layers, site, scan);
  const shim = jquery(bundles, site);
  return {
    folders,
    files: [...files, ...entries.files, ...shim.files],
    neighbours,
    npm,
    patches: neighbours.filter(({ place }) => place.startsWith(`${ASSETS}/patches/`)).map((file) => file.path),
    aliases: new Map([...POLYFILLS, ...shim.aliases]),
    artifacts: entries.artifacts,
    treatment: { ...TREATMENT, suiteRoot: overlay },
    project: {
      root: overlay ?? home.path,
      folders,
      home,
      isLibrary: false,
      declaredIn: [],
      declarations: [],
      options: { minify: true, extractCss: true, hash: true },
      share: true,
      define: new Map(),
      provide: shim.provide,
      copy: copiesOf(bundles, layers, scan),
    },
  };
}
