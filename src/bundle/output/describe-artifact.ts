import type { SourceFile } from '../../catalog/model.js';
import { isFile } from '../../support/disk/files.js';
import { oncePer } from '../../support/lazy.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { groupBy, sortedBy, sortedObject, unique } from '../../support/values/collections.js';
import type { Artifact, OutputFile } from '../artifact.js';
import type { Inputs } from '../engine/bundler-job.js';
import type { Compiled } from '../engine/compile.js';
import type { Plan } from '../plan/artifact-plans.js';
import type { CopiedFile } from './copies.js';
import { licenceText, npmFolderOf, npmPackagesOf } from './licences.js';
import { isFromNpm } from './runtime-facts.js';

/** What went into a part of an artifact. */
export interface Ingredients {
  readonly sources: readonly SourceFile[];
  readonly npmFiles: readonly string[];
  readonly externals: readonly string[];
  readonly notices: readonly string[];
}

/** Stylesheets and their fonts are read by a loader, so they are among the files read and not among the modules. */
const styleFilesOf = oncePer(({ read }: Compiled) =>
  read.filter((file) => !/\.([cm]?js|json)$/.test(file) && isFile(file)),
);

/** The artifact that is the job's main script number `index`: its files, and what went into them. */
export function describeArtifact(
  plan: Plan,
  compiled: Compiled,
  index: number,
  copies: readonly CopiedFile[],
  inputs: Inputs,
): Artifact {
  const { spec } = plan;
  const page = compiled.pages[index];
  const isStylesheet = spec.format === 'css';
  const main = isStylesheet ? page?.stylesheet : page?.script;
  if (!page || main === undefined) {
    throw new WheelpackError('compile', {
      package: spec.owner,
      message: `The entry of ${spec.name} brings in no CSS.`,
    });
  }
  const files = [
    ...compiled.files.filter(({ name }) => !page.others.has(name) && (!isStylesheet || !/\.js(\.map)?$/.test(name))),
    ...copies,
  ];
  const loadOrder = isStylesheet ? [main] : [page.stylesheet ?? [], page.needs, main].flat();
  const parts = [ingredientsOf(compiled, index), ingredientsOfCopies(copies)];
  return { ...spec, main, loadOrder, ...describeContents(plan, main, files, parts, inputs) };
}

export function ingredientsOf(compiled: Compiled, index: number): Ingredients {
  const { session, notices } = compiled;
  const modules = compiled.pages[index]?.modules ?? [];
  const used = [...modules.flatMap(({ file }) => file ?? []), ...styleFilesOf(compiled)];
  return {
    sources: used.flatMap((file) => session.resolver.view.at(file)?.source ?? []),
    npmFiles: used.filter((file) => isFromNpm({ file }, session)),
    externals: modules.flatMap(({ external }) => external?.id ?? []),
    notices,
  };
}

export function ingredientsOfCopies(copies: readonly CopiedFile[]): Ingredients {
  const npmFiles = copies.map(({ from }) => from).filter(npmFolderOf);
  return { sources: [], npmFiles, externals: [], notices: [] };
}

/** The files with the licences that they need, and where they came from. */
export function describeContents(
  { roots }: Plan,
  main: string,
  files: readonly OutputFile[],
  parts: readonly Ingredients[],
  { catalog }: Inputs,
): Pick<Artifact, 'files' | 'sources' | 'externals' | 'python' | 'npm'> {
  const all = <T>(pick: (part: Ingredients) => readonly T[]): T[] => unique(parts.flatMap(pick));
  const npm = npmPackagesOf(
    all(({ npmFiles }) => npmFiles),
    catalog.reads,
  );
  const sources = all((part) => part.sources);
  const contributors = new Set(sources.map((source) => source.package));
  const notices = all((part) => part.notices);
  const licences =
    npm.length > 0 ? [{ name: `${main}.LICENSE.txt`, contents: Buffer.from(licenceText(npm, notices)) }] : [];
  return {
    files: sortedBy([...files.map(({ name, contents }) => ({ name, contents })), ...licences], ({ name }) => name),
    sources: unique(sources.map(({ place }) => place)).sort(),
    externals: all(({ externals }) => externals).sort(),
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
