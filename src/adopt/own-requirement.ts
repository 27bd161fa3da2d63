// How a project can require the wheelpack that is running. Never by its bare name, which on PyPI anyone could take.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { formatWheel } from '../python/archives/wheel.js';
import { localOrigin } from '../python/environments/editable.js';
import { filesBelow, isFile, namesIn } from '../support/disk/files.js';
import { userCache } from '../support/disk/user-cache.js';
import { replaceFile } from '../support/disk/write.js';
import { WheelpackError } from '../support/messages/errors.js';
import { ownRoot } from '../support/tools.js';
import { fingerprint } from '../support/values/hash.js';
import { peekJson, textAt } from '../support/values/json.js';

export async function ownRequirement(): Promise<string> {
  const launcher = process.env.WHEELPACK_LAUNCHER;
  const site = path.dirname(launcher ?? '');
  const distInfo = launcher && namesIn(site).find((name) => /^wheelpack-\d.*\.dist-info$/.test(name));
  if (distInfo) return `wheelpack @ ${originOf(path.join(site, distInfo)) ?? (await repack(site, distInfo))}`;

  const inClone = path.join(ownRoot(), 'python');
  if (isFile(path.join(inClone, 'pyproject.toml'))) return `wheelpack @ ${pathToFileURL(inClone).href}`;
  throw new WheelpackError('environment', {
    message: "--build-hook needs wheelpack's Python distribution, and this command came from npm.",
    hint: 'Install that from a clone of wheelpack (pip install ./python), and run: python -m wheelpack init --build-hook',
  });
}

/** Where it was installed from, if that is known and still there: https://peps.python.org/pep-0610/ */
function originOf(metadataFolder: string): string | undefined {
  const origin = peekJson(path.join(metadataFolder, 'direct_url.json'));
  const [url, subdirectory] = [textAt(origin, 'url'), textAt(origin, 'subdirectory')];
  const local = localOrigin(metadataFolder);
  const vcs = textAt(origin, 'vcs_info', 'vcs');
  if (url === undefined || (!vcs && local !== undefined && !fs.existsSync(local))) return undefined;
  const pinned = vcs ? `${vcs}+${url}@${textAt(origin, 'vcs_info', 'commit_id')}` : url;
  return subdirectory ? `${pinned}#subdirectory=${subdirectory}` : pinned;
}

/** Makes a wheel of the installed files again, in the user's cache, and gives its URL. */
async function repack(site: string, distInfo: string): Promise<string> {
  const names = [
    ...filesBelow(path.join(site, 'wheelpack'), /^__pycache__$/).map((name) => `wheelpack/${name}`),
    ...['METADATA', 'WHEEL', 'entry_points.txt'].map((name) => `${distInfo}/${name}`),
  ];
  const members = new Map(names.map((name) => [name, { contents: fs.readFileSync(path.join(site, name)) }]));
  const version = distInfo.slice('wheelpack-'.length, -'.dist-info'.length);
  const bytes = await formatWheel({ name: 'wheelpack', version, distInfo, members });
  const folder = path.join(userCache(), 'wheels', fingerprint([bytes]).slice(0, 12));
  const file = path.join(folder, `wheelpack-${version}-py3-none-any.whl`);
  replaceFile(file, bytes);
  return pathToFileURL(file).href;
}
