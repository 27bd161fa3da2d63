// Packages name their artifacts without knowing of each other, which matters only where they share a folder.
import { WheelpackError } from '../../support/messages/errors.js';
import { groupBy, unique } from '../../support/values/collections.js';
import { bundledAmong, type Artifact } from '../artifact.js';

/** The file names that the artifacts would fill differently. Letter case does not tell files apart on every system. */
export function clashesAmong(artifacts: readonly Artifact[]): { name: string; owners: string[] }[] {
  const files = bundledAmong(artifacts).flatMap(({ files, owner }) => files.map((file) => ({ ...file, owner })));
  return [...groupBy(files, ({ name }) => name.toLowerCase()).values()].flatMap(([first, ...others]) =>
    first && others.some(({ contents }) => !contents.equals(first.contents))
      ? { name: first.name, owners: unique([first, ...others].map(({ owner }) => owner)) }
      : [],
  );
}

export function refuseClashes(artifacts: readonly Artifact[]): void {
  const [clash] = clashesAmong(artifacts);
  if (!clash) return;
  throw new WheelpackError('declaration', {
    message: `Two artifacts are named ${clash.name}, those of ${clash.owners.join(' and ')}.`,
    hint: 'Rename one, or build them into different --out folders.',
  });
}

/** For a folder of our own: if names clash, each package's files go into a folder named after it. */
export function keptApart(artifacts: readonly Artifact[]): readonly Artifact[] {
  if (clashesAmong(artifacts).length === 0) return artifacts;
  return artifacts.map((artifact) =>
    artifact.inPlace
      ? artifact
      : {
          ...artifact,
          files: artifact.files.map((file) => ({ ...file, name: `${artifact.owner}/${file.name}` })),
        },
  );
}
