import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { namesIn, statOf } from './files.js';
import { isRunning } from './write.js';

const HEARTBEAT_MS = 5_000;
/** For a holder on another machine, or a process id that has been given out again. */
const STALE_MS = 120_000;

const ownTickets = new Set<string>();
let serial = 0;

/**
 * Waits for sole use of something, and gives the function that ends it. Each contender puts a ticket in `folder`
 * and goes on only if it sees no other, so the ticket of a killed run can be dropped at once without a race.
 */
export async function takeLock(folder: string, onWait: () => void): Promise<() => void> {
  const host = encodeURIComponent(os.hostname());
  const name = `${process.pid}@${host}@${serial++}`;
  const ticket = path.join(folder, name);
  const isAbandoned = (other: string): boolean => {
    const [pid, otherHost] = other.split('@');
    const gone = Number(pid) === process.pid ? !ownTickets.has(other) : !isRunning(Number(pid));
    return (otherHost === host && gone) || Date.now() - (statOf(path.join(folder, other))?.mtimeMs ?? 0) > STALE_MS;
  };

  ownTickets.add(name);
  for (let attempt = 0; ; attempt++) {
    fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(ticket, '');
    const others = namesIn(folder).filter((other) => other !== name);
    const abandoned = others.filter(isAbandoned);
    for (const other of abandoned) fs.rmSync(path.join(folder, other), { force: true, recursive: true });
    if (abandoned.length === others.length) break;
    fs.rmSync(ticket, { force: true });
    if (attempt === 3) onWait();
    await sleep(50 + Math.random() * 150);
  }

  const heartbeat = setInterval(() => fs.utimes(ticket, new Date(), new Date(), () => undefined), HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    ownTickets.delete(name);
    fs.rmSync(ticket, { force: true });
  };
}
