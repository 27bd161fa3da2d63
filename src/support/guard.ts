// A program: `guard SCRATCH COMMAND ARGS…` runs the command and ends its whole process group when stdin closes.
// The system closes that pipe however our parent ends, even by SIGKILL, which no signal handler could cover.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import spawn from 'cross-spawn';

const [scratch, command = '', ...args] = process.argv.slice(2);
const windows = process.platform === 'win32';
const child = spawn(command, args, { stdio: ['ignore', 'inherit', 'inherit'], detached: !windows, windowsHide: true });

function endGroup(): void {
  if (child.pid === undefined) return;
  try {
    if (windows) spawnSync('taskkill', ['/pid', String(child.pid), '/t', '/f']);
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
child.on('exit', (status) => finish(status ?? 1));
process.stdin.on('close', endGroup).resume();
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, endGroup);
