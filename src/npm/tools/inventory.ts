// The files that a folder in the user's cache must have. Cleaners of old files and cut-short restores take some away.
import fs from 'node:fs';
import path from 'node:path';
import { filesBelow, readBytes } from '../../support/disk/files.js';
import { replaceFile } from '../../support/disk/write.js';
import { fingerprint } from '../../support/values/hash.js';
import { peekJson } from '../../support/values/json.js';

type Item = readonly [name: string, size: number, seconds: number, runs: boolean, digest: string];
export type Inventory = readonly Item[];

/** What no tool reads. */
const UNUSED = /^\.(bin|package-lock\.json)$|\.(map|md)$/;

const digestOf = (file: string): string => fingerprint([readBytes(file) ?? '']).slice(0, 12);
const secondsOf = ({ mtimeMs }: fs.Stats): number => Math.floor(mtimeMs / 1000);
const runs = ({ mode }: fs.Stats): boolean => (mode & 0o100) !== 0;

export function takeInventory(folder: string, leftOut?: RegExp): Inventory {
  return filesBelow(folder, UNUSED)
    .filter((name) => !leftOut?.test(name))
    .map((name) => {
      const stat = fs.statSync(path.join(folder, name));
      return [name, stat.size, secondsOf(stat), runs(stat), digestOf(path.join(folder, name))];
    });
}

/** A file is read only if its date has changed, as in a copy of the cache, which must still count as whole. */
function isSound(folder: string, [name, size, seconds, executable, digest]: Item): boolean {
  const file = `${folder}/${name}`;
  try {
    const stat = fs.statSync(file);
    if (stat.size !== size || (executable && !runs(stat))) return false;
    return secondsOf(stat) === seconds || digestOf(file) === digest;
  } catch {
    return false;
  }
}

/** Whether `folder` has all that the inventory in `record` lists. It writes nothing. */
export function isWhole(folder: string, record: string): boolean {
  const items = peekJson(record);
  return (
    Array.isArray(items) &&
    items.length > 0 &&
    items.every((item) => Array.isArray(item) && isSound(folder, item as unknown as Item))
  );
}

/** Records the inventory of `folder`, after `fetch` has put in place each file that is missing or damaged there. */
export function complete(
  folder: string,
  record: string,
  inventory: Inventory,
  fetch?: (name: string, target: string) => void,
): void {
  const items = inventory.map((item): Item => {
    const [name, size, , executable, digest] = item;
    const file = path.join(folder, name);
    if (fetch && !isSound(folder, item)) {
      fs.mkdirSync(path.dirname(file), { recursive: true });
      fetch(name, file);
    }
    return [name, size, secondsOf(fs.statSync(file)), executable, digest];
  });
  replaceFile(record, JSON.stringify(items));
}
