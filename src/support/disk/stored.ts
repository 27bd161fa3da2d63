// A value in a cache file, which counts only under the key that it was stored with, and only while it is whole.
import v8 from 'node:v8';
import { fingerprint } from '../values/hash.js';
import { readBytes } from './files.js';
import { replaceFile } from './write.js';

const SUM_LENGTH = fingerprint([]).length;

export function readStored<T>(file: string, key: string): T | undefined {
  const bytes = readBytes(file) ?? Buffer.alloc(0);
  const [sum, data] = [bytes.toString('latin1', 0, SUM_LENGTH), bytes.subarray(SUM_LENGTH)];
  return sum === fingerprint([process.version, key, data]) ? (v8.deserialize(data) as T) : undefined;
}

export function store(file: string, key: string, value: unknown): void {
  const data = v8.serialize(value);
  replaceFile(file, Buffer.concat([Buffer.from(fingerprint([process.version, key, data])), data]));
}
