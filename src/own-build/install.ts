// Installs a project's npm packages where its script looks for them: in its own node_modules, with its own manager.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { explainFailure } from '../npm/managers/failures.js';
import { areUntouched, mayBePatched, recordsLock } from '../npm/managers/install-record.js';
import { isCheckable, isMetBy, localPathOf } from '../npm/merging/ranges.js';
import { declaredBy } from '../npm/project/project.js';
import { PNPM_WORKSPACE, Workspaces, YARN_SETTINGS } from '../npm/project/workspaces.js';
import type { Context } from '../run/step-context.js';
import { filesBelow, isFile, isWithin, readBytes, relativePosix, statOf } from '../support/disk/files.js';
import { holds, replaceFile } from '../support/disk/write.js';
import { displayPath, WheelpackError } from '../support/messages/errors.js';
import type { Outcome } from '../support/processes/programs.js';
import { withScratch } from '../support/processes/scratch.js';
import { fingerprint } from '../support/values/hash.js';
import { entriesAt, peekJson } from '../support/values/json.js';
import { setAside } from './aside.js';
import { RULES, type Manager } from './manager.js';
import type { Toolchain } from './toolchain.js';
import { projectFilesIn } from './tree.js';

const STAMP = '.wheelpack-installed';
const DECIDING_KEYS = /ependencies|^(overrides|resolutions|pnpm|workspaces|packageManager)$/;
const OUT_OF_STEP = /EUSAGE|OUTDATED_LOCKFILE|CONFIG_MISMATCH|needs to be updated|YN0028|frozen/;

export async function installInPlace(toolchain: Toolchain, context: Context): Promise<void> {
  const { settings, log } = context;
  const { manager } = toolchain;
  const { folder, dialect, command, lockFile } = manager;
  const modules = path.join(folder, 'node_modules');
  const members = new Workspaces().of(folder)?.members() ?? [{ folder }];
  const manifests = members.map((member) => peekJson(path.join(member.folder, 'package.json')));
  // Later yarns run no script until they have installed, even nothing.
  if (!settings.install || (dialect !== 'berry' && manifests.every((one) => declaredBy(one).size === 0))) return;

  const patches = filesBelow(path.join(folder, 'patches')).map((name) => `patches/${name}`);
  const files = [
    lockFile ?? 'yarn.lock',
    PNPM_WORKSPACE,
    YARN_SETTINGS,
    ...patches,
    `node_modules/${RULES[dialect].record}`,
  ];
  const local = members.flatMap((one, index) => localPlacesOf(one.folder, manifests[index]));
  const tarballs = local.filter(isFile);
  // npm links a folder, but the other managers take a copy and never look again.
  const copied = dialect === 'npm' ? tarballs : local.flatMap(filesAt);
  const stampOf = (): string =>
    fingerprint([
      ...copied.map((file) => readBytes(file)),
      [dialect, settings.allowScripts, process.platform, process.arch],
      manifests.map((one) => entriesAt(one).filter(([key]) => DECIDING_KEYS.test(key))),
      ...files.map((name) => readBytes(path.resolve(folder, name))),
    ]);
  const stamp = path.join(modules, STAMP);
  const direct = ['dependencies', 'devDependencies'].flatMap((section) => entriesAt(manifests[0], section));
  const isWhole = isFile(path.join(folder, '.pnp.cjs')) || direct.every(([name]) => statOf(path.join(modules, name)));
  if (isWhole && holds(stamp, stampOf())) return;

  if (!isWhole || isFile(stamp) || copied.length > 0 || !isTheUsers(manager)) {
    refuseRepacked(manager, tarballs);
    log.stage('npm', `installing with ${command} in ${displayPath(modules)}`);
    // No manager undoes a patch, and not all of them notice what has gone.
    if (!isWhole || copied.length > 0 || mayBePatched(folder)) fs.rmSync(modules, { recursive: true, force: true });
    else if (isFile(stamp)) replaceFile(stamp, '');
    // yarn 1 knows a tarball in its cache by the name alone.
    if (dialect !== 'yarn' || tarballs.length === 0) await install(toolchain, [], context);
    else await withScratch((cache) => install(toolchain, ['--cache-folder', cache], context));
    refuseUnpatched(manager, manifests[0]);
  }
  replaceFile(stamp, stampOf());
}

/** The folders and tarballs of `file:` dependencies. */
function localPlacesOf(folder: string, manifest: unknown): string[] {
  return [...declaredBy(manifest).values()]
    .flatMap((spec) => (/^(link|portal):/.test(spec) ? [] : (localPathOf(spec) ?? [])))
    .map((name) => path.resolve(folder, name))
    .filter((place) => !isWithin(folder, place));
}

function filesAt(place: string): string[] {
  return isFile(place) ? [place] : projectFilesIn(place, { withIgnored: true }).map((name) => path.join(place, name));
}

/** These managers would take the tarball that the lock file knows from their cache. */
function refuseRepacked({ folder, dialect, command, lock }: Manager, tarballs: readonly string[]): void {
  if (!lock || (dialect !== 'npm' && dialect !== 'pnpm')) return;
  for (const file of tarballs.filter((one) => lock.text.includes(path.basename(one)))) {
    const digestBy = (algorithm: string): string =>
      createHash(algorithm).update(fs.readFileSync(file)).digest('base64');
    if (['sha512', 'sha1'].some((algorithm) => lock.text.includes(digestBy(algorithm)))) continue;
    throw new WheelpackError('npm', {
      file: lock.file,
      message: `${displayPath(file)} has changed since the lock file was written.`,
      hint: `Run "${command} add file:${relativePosix(folder, file)}" in its folder, and commit the lock file.`,
    });
  }
}

/** Whether the user has installed this very lock file, and has changed nothing since. */
function isTheUsers({ folder, lock }: Manager): boolean {
  if (!lock || lock.manager === 'berry' || mayBePatched(folder) || !recordsLock(lock, false)) return false;
  const manifest = peekJson(path.join(folder, 'package.json'));
  const isLocked = ([name, spec]: [string, string]): boolean =>
    lock
      .versions()
      .direct(name, spec, '')
      .some((version) => !isCheckable(spec) || isMetBy(spec, { name, version }, name));
  const direct = ['dependencies', 'devDependencies'].flatMap((section) => entriesAt(manifest, section));
  return (
    direct.every(([name, spec]) => isLocked([name, String(spec)])) &&
    areUntouched([path.join(folder, 'node_modules')], folder, lock.manager, false)
  );
}

async function install(toolchain: Toolchain, flags: readonly string[], context: Context): Promise<void> {
  const { folder, dialect, command, lockFile } = toolchain.manager;
  const file = lockFile ?? path.join(folder, 'package.json');
  const hint = `Run "${command} install" in its folder, and commit the lock file.`;
  const gap = lockFile ? 'The lock file is out of step with package.json' : 'There is no lock file';
  let outcome = lockFile ? await attempt(toolchain, true, flags, context) : undefined;
  const isUnlocked = !outcome || (!outcome.ok && OUT_OF_STEP.test(outcome.output));
  if (isUnlocked && context.settings.frozen) {
    throw new WheelpackError('npm', { file, message: `${gap}, which --frozen forbids.`, hint });
  }
  if (!outcome || isUnlocked) outcome = await attempt(toolchain, false, flags, context);
  if (!outcome.ok) {
    const advice = `Correct package.json, or run "${command} install" in its folder to bring the lock file up to date.`;
    throw new WheelpackError('npm', explainFailure(`${command} install`, outcome.output, { hint: advice, file }));
  }
  if (!isUnlocked) return;
  const written = dialect === 'berry' ? ' yarn has written them to yarn.lock.' : '';
  context.log.warn({
    file,
    message: `${gap}, so the newest versions that fit were taken, and a later build may differ.${written}`,
    hint,
  });
}

async function attempt(
  toolchain: Toolchain,
  exact: boolean,
  flags: readonly string[],
  { settings, log }: Context,
): Promise<Outcome> {
  const { folder, dialect, command, lockFile, lock } = toolchain.manager;
  const args = RULES[dialect].install({ exact, scripts: settings.allowScripts }).filter((arg) => arg !== false);
  const run = (...more: string[]): Promise<Outcome> =>
    log.progress(`${command} install`, () => toolchain.run([command, ...args, ...flags, ...more], folder));
  if (dialect === 'pnpm' && !exact) {
    // pnpm reads a lock file only if it may write it too.
    const restore = setAside(lockFile ? [lockFile] : [], settings, { copy: true });
    return run(...(lockFile ? [] : ['--no-lockfile'])).finally(restore);
  }
  const outcome = await run();
  // A lock with no peer in it was made with this flag, or by an npm that did not look at peers.
  const lacksPeers = /Missing: .* from lock file/.test(outcome.output) && !/"peer": ?true/.test(lock?.text ?? '');
  return dialect === 'npm' && !outcome.ok && (lacksPeers || outcome.output.includes('ERESOLVE'))
    ? run('--legacy-peer-deps')
    : outcome;
}

/** An npm before 12 passes over `patchedDependencies` without a word. */
function refuseUnpatched({ folder, dialect }: Manager, manifest: unknown): void {
  if (dialect !== 'npm' || entriesAt(manifest, 'patchedDependencies').length === 0) return;
  if (readBytes(path.join(folder, 'node_modules', RULES.npm.record))?.includes('"patched":')) return;
  throw new WheelpackError('npm', {
    file: path.join(folder, 'package.json'),
    message: 'The npm on the path has not applied "patchedDependencies".',
    hint: 'Put npm 12 or later on the path, or apply the patches with patch-package in a "postinstall" script.',
  });
}
