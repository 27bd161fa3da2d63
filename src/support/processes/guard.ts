// A program: `guard SCRATCH COMMAND ARGS…` runs the command and ends its whole process group when stdin closes.
// The system closes that pipe however our parent ends, even by SIGKILL, which no signal handler could cover.
import processes from 'node:child_process';
import fs from 'node:fs';
import type { LentFile } from './programs.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];
const [scratch, command = '', ...args] = process.argv.slice(2);
const windows = process.platform === 'win32';
const { WHEELPACK_GUARD = '', ...own } = process.env;
const { lent, awaitsJobs, env } = JSON.parse(WHEELPACK_GUARD) as {
  lent: LentFile[];
  awaitsJobs?: boolean;
  env: NodeJS.ProcessEnv;
};
const spawn = windows ? (await import('cross-spawn')).default : processes.spawn;

// Before anything is lent, so that no signal can end us with it in place.
for (const signal of SIGNALS) process.on(signal, endGroup);
process.on('exit', () => lent.forEach(({ file }) => fs.rmSync(file, { force: true })));
for (const one of lent) {
  if ('text' in one) fs.writeFileSync(one.file, one.text, { mode: 0o600 });
  // A link holds no secret, should we be killed too. On Windows it would need a privilege.
  else if (windows) fs.copyFileSync(one.source, one.file);
  else fs.symlinkSync(one.source, one.file);
}
const child = spawn(command, args, {
  env: { ...own, ...env },
  stdio: ['ignore', 'inherit', 'inherit'],
  detached: !windows,
  windowsHide: true,
});

function endGroup(): void {
  if (child.pid === undefined) return;
  try {
    if (windows) processes.spawnSync('taskkill', ['/pid', String(child.pid), '/t', '/f']);
    else process.kill(-child.pid, 'SIGKILL');
  } catch {
    // Nothing of the group is left.
  }
}

function finish(status: number): never {
  endGroup();
  if (scratch) fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 10 });
  process.exit(status);
}

child.on('error', (error) => {
  console.error(`Cannot run ${command}: ${error.message}`);
  finish(127);
});
child.on('exit', (status) => {
  if (status !== 0 || !awaitsJobs || windows || process.stdin.closed) finish(status ?? 1);
  // With our copies closed, the streams end when the last job does, and our parent then closes stdin.
  for (const stream of [1, 2]) fs.closeSync(stream);
  process.stdin.on('close', () => finish(0));
  for (const signal of SIGNALS) process.on(signal, () => finish(1));
});
process.stdin.on('close', endGroup).resume();
