import { declaredBy } from '../../npm/project/project.js';
import { cachedTool, PINNED_TOOLS } from '../../npm/tools/tool-cache.js';
import { readBytes } from '../../support/disk/files.js';
import { WheelpackError } from '../../support/messages/errors.js';
import { findTool, modulesAround, ownBuild, ownFile, versionAt } from '../../support/tools.js';
import { dig } from '../../support/values/json.js';
import { flagIn } from '../flag-in.js';
import { OLDEST } from '../suites.js';
import { configurationOf, type Launcher } from './launch.js';

/** For a package that lists a Jest which is not installed, as one in an environment does. */
const VERSIONS: Readonly<Record<number, string>> = { 27: '27.5.1', 28: '28.1.3', 29: '29.7.0', 30: PINNED_TOOLS.jest };
const COMMON_JS = '@babel/plugin-transform-modules-commonjs';

export const launchJest: Launcher = async (suite, inputs) => {
  const { npm, context } = inputs;
  const listed = declaredBy(suite.manifest);
  const reactScripts = listed.has('react-scripts') && !suite.script.includes('jest');
  const wanted = reactScripts ? OLDEST.jest : Number(/\d+/.exec(listed.get('jest') ?? '')?.[0]);
  const pinned = (major: number): string => VERSIONS[Math.max(OLDEST.jest, major)] ?? PINNED_TOOLS.jest;
  const runner = findTool('jest', npm.folders) ?? (await cachedTool('jest', pinned(wanted), 'This suite', context));
  const major = parseInt(versionAt(runner) ?? '');
  if (major < OLDEST.jest) {
    const message = `The project has Jest ${versionAt(runner)}, and wheelpack runs ${OLDEST.jest} or later.`;
    throw new WheelpackError('test', { package: suite.owner.name, message, hint: 'Upgrade it, or pass --no-test.' });
  }

  const inManifest = dig(suite.manifest, 'jest') === undefined ? [] : [/^package\.json$/];
  const configuration = configurationOf(suite, inputs, [/^jest\.config\.([cm]?[jt]s|json)$/, ...inManifest]);
  const environment = flagIn(suite.script, '--env', '--testEnvironment');
  // Up to 27, Jest brings it.
  const mayUseDom =
    configuration === undefined || `${environment}${readBytes(configuration)?.toString()}`.includes('jsdom');
  const name = 'jest-environment-jsdom';
  const dom =
    major > OLDEST.jest && mayUseDom && !findTool(name, npm.folders)
      ? [await cachedTool(name, pinned(major), 'A DOM for Jest', context)]
      : [];
  const plugins = await cachedTool(COMMON_JS, PINNED_TOOLS[COMMON_JS], 'Jest', context);
  const vmModules = suite.script.some((word) => word.includes('--experimental-vm-modules'))
    ? ['--experimental-vm-modules']
    : [];
  return {
    runner,
    toolModules: [runner, ...dom].map(modulesAround),
    extra: { configuration, environment, plugins, build: ownBuild(), reactScripts: reactScripts ? 'yes' : undefined },
    env: { NODE_ENV: 'test' },
    nodeArgs: () => [...vmModules, ownFile('testing/worker/guest/jest-main.js')],
  };
};
