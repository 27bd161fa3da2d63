// Source distributions: https://packaging.python.org/en/latest/specifications/source-distribution-format/
import fs from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { createGunzip, gzipSync } from 'node:zlib';
import tar from 'tar-stream';
import { sortedBy } from '../../support/values/collections.js';
import { memberChecker, type Members } from './archive.js';

export interface Sdist {
  /** The one folder that everything is in. */
  readonly top: string;
  /** By path below that folder. */
  readonly members: Members;
}

/** Many backends stamp every file with one time. So do we, with a second for what is built. */
const TIME = new Date(Date.UTC(2020, 1, 2));
const LATER = new Date(Date.UTC(2020, 1, 3));

/** A link is read as the file that it leads to. */
export async function readSdist(file: string): Promise<Sdist> {
  // In a tar file the later one counts. hatchling writes PKG-INFO twice when it starts from an unpacked sdist.
  const check = memberChecker(file, { mayRepeat: true });
  const all: Members = new Map();
  const links: [name: string, target: string][] = [];
  const extract = tar.extract();
  fs.createReadStream(file)
    .pipe(createGunzip().on('error', (error) => extract.destroy(error)))
    .pipe(extract);
  for await (const entry of extract) {
    const { name, type, size = 0, mode, linkname } = entry.header;
    check(name, size);
    const contents = await buffer(entry);
    if (type === 'file') all.set(name, { contents, mode });
    else if (linkname) {
      links.push([name, type === 'symlink' ? path.posix.join(path.posix.dirname(name), linkname) : linkname]);
    }
  }
  for (const [name, target] of links) {
    for (const [known, member] of [...all]) {
      if (`${known}/`.startsWith(`${target}/`)) all.set(name + known.slice(target.length), member);
    }
  }
  const top = [...all.keys()][0]?.split('/')[0] ?? '';
  return { top, members: new Map([...all].map(([name, member]) => [name.slice(top.length + 1), member])) };
}

export async function formatSdist({ top, members }: Sdist): Promise<Buffer> {
  const pack = tar.pack();
  for (const [name, { contents, mode = 0, isBuilt }] of sortedBy(members, ([name]) => name)) {
    pack.entry({ name: `${top}/${name}`, mode: mode & 0o111 ? 0o755 : 0o644, mtime: isBuilt ? LATER : TIME }, contents);
  }
  pack.finalize();
  return gzipSync(await buffer(pack));
}

export function unpackSdist({ members }: Sdist, folder: string): void {
  for (const [name, { contents, mode, isBuilt }] of members) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), contents, { mode });
    fs.utimesSync(path.join(folder, name), TIME, isBuilt ? LATER : TIME);
  }
}
