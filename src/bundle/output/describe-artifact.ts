import { isFile } from '../../support/disk/files.js';
import { oncePer } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { groupBy, sortedBy, sortedObject, unique } from '../../support/values/collections.js';
import type { Artifact } from '../artifact.js';
import type { Inputs } from '../engine/bundler-job.js';
import type { Compiled } from '../engine/compile.js';
import type { Plan } from '../plan/artifact-plans.js';
import type { CopiedFile } from './copies.js';
import { licenceText, npmPackagesOf } from './licences.js';
import { isFromNpm } from './runtime-facts.js';

/** Stylesheets and their fonts are read by a loader, so they are among the files read and not among the modules. */
const styleFilesOf = oncePer(({ read }: Compiled) =>
  read.filter((file) => !/\.([cm]?js|json)$/.test(file) && isFile(file)),
);

/** The artifact that is the job's main script number `index`: its files, and what went into them. */
export function describeArtifact(
  { spec, roots }: Plan,
  compiled: Compiled,
  index: number,
  copies: readonly CopiedFile[],
  { catalog }: Inputs,
): Artifact {
  const { session } = compiled;
  const page = compiled.pages[index];
  const isStylesheet = spec.format === 'css';
  const main = isStylesheet ? page?.stylesheet : page?.script;
  if (!page || main === undefined) {
    throw new WheelpackError('compile', {
      package: spec.owner,
      message: `The entry of ${spec.name} brings in no CSS.`,
    });
  }

  const used = [...page.modules.flatMap(({ file }) => file ?? []), ...styleFilesOf(compiled)];
  const inNpm = [...used, ...copies.map(({ from }) => from)].filter((file) => isFromNpm({ file }, session));
  const npm = npmPackagesOf(inNpm, catalog.reads);
  const sources = used.flatMap((file) => session.resolver.view.at(file)?.source ?? []);
  const contributors = new Set(sources.map((source) => source.package));
  const files = [
    ...compiled.files.filter(({ name }) => !page.others.has(name) && (!isStylesheet || !/\.js(\.map)?$/.test(name))),
    ...copies.map(({ name, contents }) => ({ name, contents })),
    ...(npm.length > 0
      ? [{ name: `${main}.LICENSE.txt`, contents: Buffer.from(licenceText(npm, compiled.notices)) }]
      : []),
  ];
  return {
    ...spec,
    main,
    loadOrder: isStylesheet ? [main] : [page.stylesheet ?? [], page.needs, main].flat(),
    files: sortedBy(files, ({ name }) => name),
    sources: unique(sources.map(({ place }) => place)).sort(),
    externals: unique(page.modules.flatMap(({ external }) => external?.id ?? [])).sort(),
    python: sortedObject(
      catalog.packages
        .filter((one) => contributors.has(one.name) || roots.includes(one))
        .map(({ name, version }) => [name, version ?? null]),
    ),
    npm: sortedObject(
      [...groupBy(npm, ({ name }) => name)].map(([name, copies]) => [
        name,
        copies.map(({ version }) => version).join(', '),
      ]),
    ),
  };
}
