import fs from 'node:fs';
import path from 'node:path';
import { holds, replaceFile } from '../disk/write.js';
import { fingerprint } from '../values/hash.js';

/** cmd reads a batch file in the console's code page, and expands what has a %. A variable's value arrives as it is. */
function forBatchFile(word: string): string {
  if (!/[^ -~]|%/.test(word)) return `"${word}"`;
  const name = `WHEELPACK_WORD_${fingerprint([word]).slice(0, 8).toUpperCase()}`;
  process.env[name] = word;
  return `"%${name}%"`;
}

/** Makes `folder` hold a command for each name, which runs these words with its own arguments after them, for our children. */
export function writeCommands(folder: string, commands: Readonly<Record<string, readonly string[]>>): void {
  for (const [name, words] of Object.entries(commands)) {
    const quoted = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
    const [file, text] =
      process.platform === 'win32'
        ? [path.join(folder, `${name}.cmd`), `@${words.map(forBatchFile).join(' ')} %*\r\n`]
        : [path.join(folder, name), `#!/bin/sh\nexec ${quoted} "$@"\n`];
    if (!holds(file, text)) replaceFile(file, text);
    fs.chmodSync(file, 0o755);
  }
}
