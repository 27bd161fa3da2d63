import path from 'node:path';
import { holds, replaceFile } from '../support/write.js';
import fs from 'node:fs';

/** Makes `folder` hold a command for each name, which runs these words with its own arguments after them. */
export function writeCommands(folder: string, commands: Readonly<Record<string, readonly string[]>>): void {
  for (const [name, words] of Object.entries(commands)) {
    const quoted = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
    const [file, text] =
      process.platform === 'win32'
        ? [path.join(folder, `${name}.cmd`), `@"${words.join('" "')}" %*\r\n`]
        : [path.join(folder, name), `#!/bin/sh\nexec ${quoted} "$@"\n`];
    if (!holds(file, text)) replaceFile(file, text);
    fs.chmodSync(file, 0o755);
  }
}
