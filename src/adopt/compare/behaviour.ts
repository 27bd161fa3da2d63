// Compares what each script and page does when it is loaded.
import fs from 'node:fs';
import path from 'node:path';
import type { Problem } from '../../support/messages/errors.js';
import { startProgram } from '../../support/processes/programs.js';
import { ownFile } from '../../support/tools.js';
import { peekJson } from '../../support/values/json.js';
import { lastLines } from '../../support/values/text.js';
import { ASPECTS, type Mount, type Sight, type Sighting, type Subject } from './page/protocol.js';
import { Site } from './page/site.js';
import { compareStyles } from './rules.js';
import { differenceOf, scriptsOf, textOf, type Sides } from './sides.js';

const LIMIT_MS_EACH = 120_000;

export interface Behaviour {
  readonly differences: readonly Problem[];
  /** The scripts that fail in both builds, each with how. */
  readonly stopped: readonly string[];
}

export async function compareBehaviour(
  subjects: readonly Subject[],
  sides: Sides,
  scratch: string,
): Promise<Behaviour> {
  if (subjects.length === 0) return { differences: [], stopped: [] };
  const [given, answer] = [path.join(scratch, 'subjects.json'), path.join(scratch, 'sightings.json')];
  fs.writeFileSync(given, JSON.stringify(subjects));
  const flags = ['--experimental-vm-modules', '--no-warnings'];
  const program = startProgram(process.execPath, [...flags, ownFile('adopt/compare/page/main.js'), given, answer]);
  const timer = setTimeout(() => void program.stop(), LIMIT_MS_EACH * subjects.length);
  const { output } = await program.ended;
  clearTimeout(timer);
  const sightings = peekJson(answer) as Sighting[] | undefined;
  if (!sightings) {
    return {
      differences: [{ message: `Loading the scripts did not come to an end.\n${lastLines(output, 8)}`.trim() }],
      stopped: [],
    };
  }

  const differences = new Map<string, Problem[]>();
  const stopped = new Map<string, string | undefined>();
  const late = lateSheetsOf(sides.old);
  for (const { name, situation, old, ours } of sightings) {
    const { difference, rename } = compareStyles(
      `${name}, ${situation}, gives other CSS rules`,
      old.sheets,
      ours.sheets,
      sides,
      // Only a whole page shows the styles that a chunk's would have come after.
      name.endsWith('.html') ? late : [],
    );
    const hidesExports = subjects.some((one) => one.name === name && one.hidesExports);
    const others = ASPECTS.filter((aspect) => aspect !== 'exports' || !hidesExports).map((aspect) =>
      differenceOf(`${name}, ${situation}, differs in its ${aspect}`, old[aspect], ours[aspect].map(rename)),
    );
    // One situation is enough to tell of.
    if (!differences.get(name)?.length) {
      differences.set(
        name,
        [...others, difference].filter((one) => one !== undefined),
      );
    }
    stopped.set(name, stopped.has(name) && stopped.get(name) === undefined ? undefined : old.errors[0]);
  }
  return {
    differences: [...differences.values()].flat(),
    stopped: [...stopped].flatMap(([name, error]) => (error === undefined ? [] : `${name} (${error})`)),
  };
}

/** The stylesheets that a build's scripts name, and so may load, in the order of their mention. */
function lateSheetsOf(mount: Mount): Sight['sheets'] {
  const site = new Site(mount);
  const scripts = scriptsOf(mount).join('\n');
  const mentionOf = (name: string): number => scripts.indexOf(path.posix.basename(name));
  return mount.written
    .filter((name) => name.endsWith('.css') && mentionOf(name) >= 0)
    .sort((a, b) => mentionOf(a) - mentionOf(b))
    .map((name) => ({ css: textOf(mount, name), url: site.urlOf(name) }));
}
