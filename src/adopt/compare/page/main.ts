// The process that loads scripts: `node main.js SUBJECTS.json SIGHTINGS.json`.
import fs from 'node:fs';
import type { Sighting, Subject, Visit } from './protocol.js';
import { Visitor, type Situation } from './visit.js';

const MOST_STAND_INS = 12;

async function look(visit: Visit, situation: Situation): Promise<{ sight: Sighting['old']; missedElements: boolean }> {
  const visitor = await new Visitor(visit, situation).ready();
  return { sight: await visitor.look(), missedElements: visitor.missedElements };
}

/** The old build says which globals the real page must have: both get a stand-in for each that it misses. */
async function sighting(
  subject: Subject,
  words: string,
  manner: Partial<Situation>,
): Promise<Sighting & { missedElements: boolean }> {
  const standIns = [...subject.externals];
  const situation = { format: subject.format, standIns, ...manner };
  for (;;) {
    const { sight, missedElements } = await look(subject.old, situation);
    const missing = sight.errors.flatMap((line) => /^ReferenceError: ([\w$]+) is not defined$/.exec(line)?.[1] ?? []);
    const next = missing.find((name) => !standIns.includes(name));
    if (next === undefined || standIns.length > MOST_STAND_INS + subject.externals.length) {
      return {
        name: subject.name,
        situation: words,
        old: sight,
        ours: (await look(subject.ours, situation)).sight,
        missedElements,
      };
    }
    standIns.push(next);
  }
}

const [given = '', answer = ''] = process.argv.slice(2);
const sightings: Sighting[] = [];
// What a window that has been closed still does is of no interest.
process.on('unhandledRejection', () => undefined);
for (const subject of JSON.parse(fs.readFileSync(given, 'utf8')) as Subject[]) {
  const plain = await sighting(subject, subject.name.endsWith('.html') ? 'when opened' : 'on an empty page', {});
  sightings.push(plain);
  if (subject.inline) sightings.push(await sighting(subject, 'with its text in the page', { inline: true }));
  if (plain.missedElements) {
    sightings.push(await sighting(subject, 'with the elements that it looks for', { furnished: true }));
  }
}
fs.writeFileSync(answer, JSON.stringify(sightings));
process.exit(0);
