// The wheel format: https://packaging.python.org/en/latest/specifications/binary-distribution-format/
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl from 'yauzl';
import yazl from 'yazl';
import { readBytes } from '../../support/disk/files.js';
import { messageOf, WheelpackError } from '../../support/messages/errors.js';
import { LIMITS } from '../../support/messages/limits.js';
import { sortedBy } from '../../support/values/collections.js';
import { decodeLoosely } from '../../support/values/text.js';
import { parseHeaders } from '../standards/metadata.js';
import { badArchive, memberChecker, type Members } from './archive.js';
import { formatRecord, recordRow } from './record.js';

export interface Wheel {
  readonly name: string;
  readonly version: string;
  /** The name of its .dist-info folder. */
  readonly distInfo: string;
  readonly members: Members;
}

export async function readWheel(file: string): Promise<Wheel> {
  const bytes = readBytes(file, LIMITS.archiveBytes);
  if (!bytes) {
    throw new WheelpackError('publish', {
      file,
      message: 'There is no such wheel.',
      hint: 'Build it first, or leave out --wheel to have it built.',
    });
  }
  const members = await unzip(bytes, file).catch((error: unknown) => {
    throw error instanceof WheelpackError
      ? error
      : badArchive(file, `This is not a readable wheel: ${messageOf(error)}`);
  });
  const [distInfo, ...others] = new Set(
    [...members.keys()].flatMap((name) => /^[^/]+\.dist-info(?=\/)/.exec(name) ?? []),
  );
  const text = (name: string): string => decodeLoosely(members.get(`${distInfo}/${name}`)?.contents ?? Buffer.alloc(0));
  const header = (name: string, key: string): string | undefined => parseHeaders(text(name)).get(key)?.[0]?.text;
  const [name, version] = [header('METADATA', 'name'), header('METADATA', 'version')];
  if (distInfo === undefined || others.length > 0 || !name || !version) {
    throw badArchive(
      file,
      'This is not a wheel: it must have one .dist-info folder, whose METADATA gives a name and a version.',
    );
  }
  const format = header('WHEEL', 'wheel-version') ?? '1.0';
  if (!format.startsWith('1.')) {
    throw badArchive(file, `It has version ${format} of the wheel format, and wheelpack knows version 1.`);
  }
  return { name, version, distInfo, members };
}

async function unzip(bytes: Buffer, file: string): Promise<Members> {
  const zip = await promisify<Buffer, yauzl.Options, yauzl.ZipFile>(yauzl.fromBuffer)(bytes, { lazyEntries: true });
  const check = memberChecker(file);
  const entries: yauzl.Entry[] = [];
  await new Promise((resolve, reject) => {
    zip.on('error', reject).on('end', resolve);
    zip.on('entry', (entry: yauzl.Entry) => {
      try {
        check(entry.fileName, entry.uncompressedSize);
        entries.push(entry);
        zip.readEntry();
      } catch (error) {
        reject(error);
      }
    });
    zip.readEntry();
  });
  const members: Members = new Map();
  // A folder's entry has no contents to record, and installers need none.
  for (const entry of entries.filter(({ fileName }) => !fileName.endsWith('/'))) {
    const contents = await buffer(
      await promisify<yauzl.Entry, NodeJS.ReadableStream>(zip.openReadStream.bind(zip))(entry),
    );
    if (crc32(contents) !== entry.crc32) {
      throw badArchive(file, `It is corrupt: "${entry.fileName}" does not match its checksum.`);
    }
    members.set(entry.fileName, { contents, mode: entry.externalFileAttributes >>> 16 });
  }
  return members;
}

/** The bytes of a wheel, with a new RECORD. They depend on its members alone. */
export function formatWheel({ distInfo, members }: Wheel): Promise<Buffer> {
  const record = `${distInfo}/RECORD`;
  // A signature is of the old RECORD, so it goes with it.
  const kept = [...members].filter(([name]) => ![record, `${record}.jws`, `${record}.p7s`].includes(name));
  const ordered = sortedBy(kept, ([name]) => `${Number(name.startsWith(`${distInfo}/`))}${name}`);
  const rows = [
    ...ordered.map(([name, { contents }]) => recordRow(name, contents)),
    { path: record, hash: '', size: '' },
  ];

  const zip = new yazl.ZipFile();
  // Zip keeps local time, so this is the same stamp in every time zone.
  const time = { mtime: new Date(1980, 0, 2), forceDosTimestamp: true };
  for (const [name, { contents, mode = 0 }] of ordered) {
    zip.addBuffer(contents, name, { ...time, mode: mode & 0o111 ? 0o100755 : 0o100644 });
  }
  zip.addBuffer(Buffer.from(formatRecord(rows)), record, { ...time, mode: 0o100644 });
  zip.end();
  return buffer(zip.outputStream);
}
