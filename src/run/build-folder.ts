import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { entriesOf, isWithin, namesIn, readBytes, realPath } from '../support/disk/files.js';
import { takeLock } from '../support/disk/lock.js';
import { BUILD_MARK } from '../support/disk/own-output.js';
import { replaceFile } from '../support/disk/write.js';
import { displayPath, WheelpackError } from '../support/messages/errors.js';
import type { Settings } from './options.js';
import type { Context } from './step-context.js';

/** All that we put at the top of a build folder. */
// prettier-ignore
export const BUILD_ENTRIES = [
  'modules', 'bundle', 'entries', 'tests', 'cache', 'tmp', 'locks', 'node_modules', 'package.json', 'package-lock.json',
  'yarn.lock', 'pnpm-lock.yaml', 'pnpm-workspace.yaml', 'npm', '.npmrc', 'tsconfig.paths.json', 'types', '.gitignore',
  'own-build', 'jupyter', 'live', BUILD_MARK,
] as const;

export function inBuild(settings: Settings, entry: (typeof BUILD_ENTRIES)[number], ...below: string[]): string {
  return path.join(settings.buildDir, entry, ...below);
}

export interface Claim {
  /** Differs from one claim to the next, so a run can tell whether another has used the folder since. */
  readonly token: string;
  readonly previousToken: string | undefined;
  release(): void;
}

/** Takes the build folder for this run alone, waiting for any other. */
export async function claimBuildFolder({ settings, log }: Context): Promise<Claim> {
  refuseIfPrecious(settings, settings.buildDir, '--build-dir');
  if (!isOurBuildFolder(settings)) {
    const clash = namesIn(settings.buildDir).find((name) => BUILD_ENTRIES.some((entry) => entry === name));
    // Another run may have marked the folder and filled it since we first looked.
    if (clash && !isOurBuildFolder(settings)) {
      const message = `This is not a build folder of ours, and using it would replace its ${clash}.`;
      throw new WheelpackError('system', {
        file: settings.buildDir,
        message,
        hint: 'Give --build-dir a new or empty folder.',
      });
    }
  }
  const mark = inBuild(settings, BUILD_MARK);
  fs.mkdirSync(settings.buildDir, { recursive: true });
  fs.appendFileSync(mark, '');
  const release = await takeLock(inBuild(settings, 'locks'), () =>
    log.stage('wait', `another run is using ${displayPath(settings.buildDir)}`),
  );
  try {
    const [token, previousToken] = [randomUUID(), readBytes(mark)?.toString()];
    fs.writeFileSync(mark, token);
    replaceFile(inBuild(settings, '.gitignore'), '*\n');
    fs.rmSync(inBuild(settings, 'tmp'), { recursive: true, force: true });
    return { token, previousToken, release };
  } catch (error) {
    release();
    throw error;
  }
}

export function isOurBuildFolder(settings: Settings): boolean {
  return path.basename(settings.buildDir) === '.wheelpack' || fs.existsSync(inBuild(settings, BUILD_MARK));
}

/** A new folder that lasts until the next run. */
export function scratchFolder(settings: Settings): string {
  fs.mkdirSync(inBuild(settings, 'tmp'), { recursive: true });
  return fs.mkdtempSync(inBuild(settings, 'tmp', 'x'));
}

/** Refuses a folder that is, or contains, the project, the home folder or a Python environment. */
export function refuseIfPrecious(settings: Settings, folder: string, flag: string): void {
  const { python, workingDir, project } = settings;
  const environments = [python && path.resolve(workingDir, python), process.env.VIRTUAL_ENV, process.env.CONDA_PREFIX];
  const nearby = [
    folder,
    ...entriesOf(folder)
      .filter((entry) => entry.isDirectory())
      .map((entry) => path.join(folder, entry.name)),
  ];
  const holding = (...names: string[]): string[] =>
    nearby.filter((place) => names.some((name) => fs.existsSync(path.join(place, name))));
  const precious: [string, readonly (string | undefined)[]][] = [
    ['the project', [workingDir, ...project]],
    ['the home folder', [os.homedir()]],
    [
      'a Python environment',
      [...environments.filter((place) => place && fs.existsSync(place)), ...holding('pyvenv.cfg', 'conda-meta')],
    ],
  ];
  const real = realPath(folder);
  // An environment's interpreter is a link to one outside it, so the last step is also tried unresolved.
  const isInside = (place: string): boolean =>
    [realPath(place), path.join(realPath(path.dirname(place)), path.basename(place))].some((found) =>
      isWithin(found, real),
    );
  const found = precious.find(([, places]) => places.some((place) => place && isInside(place)));
  if (found) {
    throw new WheelpackError('system', {
      file: folder,
      message: `Refusing ${flag}: this folder is, or contains, ${found[0]}.`,
      hint: `Give ${flag} a folder of its own.`,
    });
  }
}
