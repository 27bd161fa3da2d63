import type { Artifact } from '../bundle/artifact.js';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import { displayPath } from '../support/messages/errors.js';
import type { Log } from '../support/messages/log.js';

/** Writes a round's artifacts where the Python code looks for them. */
export async function writeInPlace(
  artifacts: readonly Artifact[],
  { catalog, context }: Pick<Inputs, 'catalog' | 'context'>,
  log: Log,
): Promise<void> {
  if (catalog.treatment.noWheel) {
    (await import('../publish/publish.js')).publish(artifacts, catalog, context.settings);
    return log.stage('artifact', `published in ${displayPath(context.settings.out)}`);
  }
  const { shipInPlace } = await import('../publish/package.js');
  const written = await shipInPlace(artifacts, catalog, {
    ...context,
    settings: { ...context.settings, inPlace: true },
  });
  log.stage('package', ['wrote', ...written.map(displayPath)].join(' '));
}
