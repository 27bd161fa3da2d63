import { spawnSync } from 'node:child_process';
import { PYTHON } from '../test/support/tools.js';
import type { Workspace } from '../test/support/workspace.js';

export interface Case {
  readonly name: string;
  readonly ws: Workspace;
  /** Undefined for a peer that cannot run here. */
  readonly command: readonly string[] | undefined;
  readonly before?: () => void;
  /** Throws if the result is wrong. */
  readonly check?: (stdout: string) => void;
  readonly runs?: number;
}

export interface Figures {
  readonly seconds: number;
  readonly megabytes: number;
}

// Node cannot ask for a child's peak memory. This is that of the largest process that the command waited for.
const TIMER = `import os, subprocess, sys, time
started = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print("\\n", time.perf_counter() - started, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 976.5625), file=sys.stderr)
sys.exit(status != 0)`;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

function runOnce({ name, ws, command = [], before, check }: Case): Figures {
  before?.();
  const { status, stdout, stderr } = spawnSync(PYTHON, ['-c', TIMER, ...command], {
    cwd: ws.root,
    env: ws.environment(),
    encoding: 'utf8',
    maxBuffer: 1e9,
  });
  if (status !== 0) throw new Error(`${name} failed:\n${stdout.slice(-2000)}${stderr.slice(-2000)}`);
  check?.(stdout);
  const [seconds, megabytes] = stderr.trim().split(/\s+/).slice(-2).map(Number);
  return { seconds, megabytes };
}

/** Times whole processes, one run of each case in turn, prints their medians, and gives them by name. */
export function measure(title: string, cases: readonly Case[], runs: number): Record<string, Figures | undefined> {
  const samples = new Map(cases.map((one) => [one, [] as Figures[]]));
  for (let round = 0; round < runs; round++) {
    for (const one of cases) if (one.command && round < (one.runs ?? runs)) samples.get(one).push(runOnce(one));
  }
  const figures = [...samples].map(([{ name }, own]) => {
    const of = (key: keyof Figures): number => median(own.map((sample) => sample[key]));
    return [
      name,
      own.length > 0 ? { seconds: of('seconds'), megabytes: of('megabytes') } : undefined,
      own.length,
    ] as const;
  });
  console.log(`\n| ${title} | seconds | peak MB | runs |\n|---|--:|--:|--:|`);
  for (const [name, found, count] of figures) {
    console.log(
      found
        ? `| ${name} | ${found.seconds.toFixed(2)} | ${found.megabytes.toFixed(0)} | ${count} |`
        : `| ${name} | absent | | |`,
    );
  }
  return Object.fromEntries(figures);
}

export type Target = [name: string, ours: number | undefined, theirs: number | undefined, most: number];

export function printTargets(targets: readonly Target[]): void {
  console.log('\n| ratio | measured | at most | |\n|---|--:|--:|---|');
  for (const [name, ours, theirs, most] of targets) {
    const ratio = ours !== undefined && theirs !== undefined ? ours / theirs : undefined;
    console.log(
      `| ${name} | ${ratio?.toFixed(2) ?? 'absent'} | ${most} | ${ratio === undefined ? '' : ratio <= most ? 'met' : 'missed'} |`,
    );
  }
}
