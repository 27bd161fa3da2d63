import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { provideTool } from '../../npm/tools/tool-cache.js';
import { isFolder } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { modulesAround, ownFile, requireTool, versionAt } from '../../support/tools.js';
import { flagIn } from '../flag-in.js';
import { OLDEST } from '../suites.js';
import { configurationOf, type Launcher } from './launch.js';

export const launchVitest: Launcher = async (suite, inputs) => {
  const { npm, context } = inputs;
  const runner = await provideTool('vitest', 'This suite', npm.folders, context);
  if (parseInt(versionAt(runner) ?? '') < OLDEST.vitest) {
    const message = `The project has Vitest ${versionAt(runner)}, and wheelpack runs ${OLDEST.vitest} or later.`;
    throw new WheelpackError('test', { package: suite.owner.name, message, hint: 'Upgrade it, or pass --no-test.' });
  }
  // Vitest's workers import the DOM from where Vitest lies.
  const hasDom = ['jsdom', 'happy-dom'].some((name) => isFolder(path.join(modulesAround(runner), name)));
  const fallback = `--import=${pathToFileURL(ownFile('testing/worker/guest/npm-fallback.js')).href}`;
  return {
    runner,
    toolModules: [runner, requireTool('jsdom', 'A DOM', npm.folders)].map(modulesAround),
    extra: {
      configuration: configurationOf(suite, inputs, [/^vitest\.config\.[cm]?[jt]s$/, /^vite\.config\.[cm]?[jt]s$/]),
      environment: flagIn(suite.script, '--environment'),
    },
    env: {
      NODE_ENV: 'test',
      VITEST: 'true',
      TEST: 'true',
      ...(!hasDom && { NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} ${fallback}` }),
    },
    nodeArgs: () => [ownFile('testing/worker/guest/vitest-main.js')],
  };
};
