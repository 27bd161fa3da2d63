// Asks the wheelpack that started this process, and waits: Jest and `require` resolve and compile synchronously.
import fs = require('node:fs');
import net = require('node:net');
import type { Host } from './protocol.js' with { 'resolution-mode': 'import' };

const { readSync, writeSync } = fs;
const NEWLINE = 10;
let descriptor: number | undefined;

function connect(address: string): number {
  if (process.platform === 'win32') return fs.openSync(address, 'r+');
  // A local socket is connected at once. Node has no public way to read one synchronously.
  const socket = net.connect(address).pause().unref();
  const { _handle: handle } = socket as unknown as { _handle: { fd: number; setBlocking(on: boolean): void } };
  handle.setBlocking(true);
  return handle.fd;
}

function ask<Name extends keyof Host>(name: Name, ...args: Parameters<Host[Name]>): ReturnType<Host[Name]> {
  descriptor ??= connect(process.env.WHEELPACK_HOST ?? '');
  const question = Buffer.from(`${JSON.stringify([name, args])}\n`);
  for (let sent = 0; sent < question.length;) sent += writeSync(descriptor, question, sent);
  const parts: Buffer[] = [];
  while (parts.at(-1)?.at(-1) !== NEWLINE) {
    const part = Buffer.allocUnsafe(1 << 16);
    const size = readSync(descriptor, part, 0, part.length, null);
    if (size === 0) throw new Error('wheelpack has gone.');
    parts.push(part.subarray(0, size));
  }
  const { value, error } = JSON.parse(Buffer.concat(parts).toString()) as {
    value: ReturnType<Host[Name]>;
    error?: string;
  };
  if (error !== undefined) throw Object.assign(new Error(error), { stack: error });
  return value;
}

export = ask;
