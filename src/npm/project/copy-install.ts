// Runs a project's own package manager in our copy of the project.
import path from 'node:path';
import type { Settings } from '../../run/options.js';
import { isFolder, isWithin, relativePosix } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { WheelpackError } from '../../support/messages/errors.js';
import type { LentFile, Outcome } from '../../support/processes/programs.js';
import { formatJson, parseJson, textAt } from '../../support/values/json.js';
import { explainFailure } from '../managers/failures.js';
import { Installer } from '../managers/installer.js';
import { lessLocal, lessPatches } from '../managers/locked-versions.js';
import { BERRY_SETTINGS, MANAGERS, type InstallRequest } from '../managers/managers.js';
import { fitPnpmLock } from '../managers/pnpm-lock.js';
import type { ProjectLock } from './project.js';
import type { ProjectCopy } from './project-copy.js';

/** npm installs nothing for a folder outside the project that it only links to. */
export function copiesFolders({ manager, root, text }: ProjectLock, { locals }: ProjectCopy): boolean {
  const needy = [...locals.folders.values()].some(
    ({ source, manifest }) =>
      !isWithin(source, root) && manifest.dependencies && !isFolder(path.join(source, 'node_modules')),
  );
  return manager === 'npm' && (needy || /"resolved": "file:[^"]*(?<!\.tgz|\.tar\.gz|\.tar)"/.test(text));
}

/** The lock as the manager is given it. */
function lockFor(lock: ProjectLock, copy: ProjectCopy): string {
  const text =
    lock.manager === 'npm' && lock.text.includes('"patched":')
      ? formatJson(lessPatches(parseJson(lock.text, lock.file)))
      : lock.text;
  if (copiesFolders(lock, copy)) return formatJson(lessLocal(parseJson(text, lock.file), copy.locals.names));
  if (lock.manager !== 'pnpm') return text;
  const manifests = [...copy.manifests].map(([folder, one]) => [relativePosix(lock.root, folder) || '.', one] as const);
  return fitPnpmLock(lock.text, lock.file, new Map(manifests));
}

/** A frozen install alone would refuse the many locks that are out of step in ways that change no version. */
export async function installCopy(
  lock: ProjectLock,
  copy: ProjectCopy,
  npmrc: string,
  settings: Settings,
): Promise<void> {
  const root = copy.of(lock.root);
  const { command, lockFile } = MANAGERS[lock.manager];
  const installer = new Installer(lock.manager, lock.major, root, npmrc, settings);
  copy.write();
  const lent = lock.manager === 'berry' ? [await berrySettings(installer, copy, root)] : [];
  const text = await installer.redirect(lockFor(lock, copy));
  const run = (request: InstallRequest): Promise<Outcome> => {
    replaceFile(path.join(root, lockFile), text);
    return installer.install(request, lent);
  };
  const request = {
    scripts: settings.allowScripts,
    // The lock cannot speak for a copied folder, which may have come to need more.
    locked: lock.manager === 'pnpm' && !lock.text.includes('type: directory'),
    // A lock with no peer in it has none to install, or was made without them.
    legacyPeers: lock.manager === 'npm' ? !/"peer": ?true/.test(lock.text) : /autoInstallPeers: false/.test(lock.text),
    copyFolders: copiesFolders(lock, copy),
  };
  let outcome = await run(request);
  if (!outcome.ok && request.locked) outcome = await run({ ...request, locked: false });
  if (!outcome.ok && outcome.output.includes('ERESOLVE')) outcome = await run({ ...request, legacyPeers: true });
  if (outcome.ok) return;
  const hint = `Correct package.json, or run "${command} install" beside the lock file to bring that up to date.`;
  throw new WheelpackError('npm', explainFailure(`${command} install`, outcome.output, { hint, file: lock.file }));
}

/** yarn 2 and later reads no .npmrc, so it is told npm's registry unless it has a private one of its own. */
async function berrySettings(installer: Installer, copy: ProjectCopy, root: string): Promise<LentFile> {
  const theirs = copy.yarnSettings();
  const own = textAt(theirs, 'npmRegistryServer')?.replace(/\/?$/, '/');
  const registry = own === undefined ? await installer.registry() : await installer.redirect(own);
  const text = formatJson({
    ...(registry.startsWith('http:') &&
      URL.canParse(registry) && { unsafeHttpWhitelist: [new URL(registry).hostname] }),
    ...theirs,
    ...(registry && { npmRegistryServer: registry.slice(0, -1) }),
    ...{ nodeLinker: 'node-modules', enableGlobalCache: true, enableTelemetry: false, enableScripts: true },
  });
  return { file: path.join(root, BERRY_SETTINGS), text };
}
