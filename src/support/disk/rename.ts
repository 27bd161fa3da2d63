// Also run by small programs of ours, so it imports nothing of ours.
import fs from 'node:fs';

const LONGEST_PAUSE_MS = 2000;

/** Windows refuses while any program has the file open, as a web server or a virus scanner briefly does. */
export function renameOver(temporary: string, file: string): void {
  for (let pause = 5; ; pause *= 2) {
    try {
      return fs.renameSync(temporary, file);
    } catch (error) {
      const busy =
        process.platform === 'win32' &&
        ['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? '');
      if (!busy) throw error;
      if (pause > LONGEST_PAUSE_MS) throw Object.assign(error as Error, { code: 'EBUSY' });
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
}
