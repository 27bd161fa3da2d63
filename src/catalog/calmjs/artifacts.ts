import type { Distribution } from '../../python/distribution.js';
import { staysInside } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import type { DeclaredArtifact } from '../model.js';

const BUILDERS = new Map<string, Pick<DeclaredArtifact, 'format' | 'minify'>>([
  ['calmjs.webpack.artifact:complete_webpack', { format: 'umd' }],
  ['calmjs.webpack.artifact:optimize_webpack', { format: 'umd', minify: true }],
  ['calmjs.rjs.artifact:complete_rjs', { format: 'amd' }],
  ['calmjs.sassy.artifact:complete_css', { format: 'css' }],
  ['calmjs.sassy.artifact:complete_compressed_css', { format: 'css', minify: true }],
]);

export function declaredArtifacts({ name: owner, entryPoints }: Distribution): DeclaredArtifact[] {
  const tested = entryPoints.filter((entry) => entry.group === 'calmjs.artifacts.tests').map((entry) => entry.name);
  return entryPoints
    .filter((entry) => entry.group === 'calmjs.artifacts')
    .map(({ name, module, attribute, file, line }) => {
      const where = { package: owner, file, line };
      if (!staysInside(name)) {
        throw new WheelpackError('declaration', {
          ...where,
          message: `The artifact name "${name}" must be a relative path that stays inside its folder.`,
        });
      }
      const builder = `${module}:${attribute}`;
      const known = BUILDERS.get(builder);
      const message = `${name} has the custom builder ${builder}, which wheelpack never runs.`;
      const hint = `Build it with --export-target ${name}, and --format or --minify as needed.`;
      return {
        name,
        builder,
        ...known,
        tested: tested.length === 0 || tested.includes(name),
        problem: known ? undefined : { ...where, message, hint },
      };
    });
}
