// `tsx test/released/record.ts FOLDER`, in a built checkout of a release, writes FOLDER/surface.json.
// FOLDER/project is an sdist that the release has made, unpacked.
import fs from 'node:fs';
import path from 'node:path';
import { flagsOf } from '../../src/command/help.js';
import { flagOf, OPTION_NAMES, specOf, spellingsOf } from '../../src/run/options.js';
import { TASKS } from '../../tasks/index.js';
import { removeWorkspaces } from '../support/workspace.js';
import { copyOf, declarationKeys, documentKeys, exported, pythonNames, wheelOf } from './surface.js';

const folder = path.resolve(process.argv[2]);
const options = OPTION_NAMES.map((name) => {
  const { type, choices, default: fallback } = specOf(name);
  const spellings = spellingsOf(name).map((words) => `--${fallback === true ? 'no-' : ''}${words}`);
  return [name, { flags: [...new Set([flagOf(name), ...spellings])], type, choices, default: fallback }];
});
const surface = {
  options: Object.fromEntries(options),
  tasks: Object.fromEntries(TASKS.map((task) => [task.name, flagsOf(task)])),
  exports: await exported(),
  declaration: declarationKeys(),
  python: await pythonNames(copyOf(folder)),
  wheel: await wheelOf(copyOf(folder)),
  documents: await documentKeys(copyOf(folder)),
};
removeWorkspaces();

const rows = (part: object) => Object.entries(part).map(([key, value]) => `    "${key}": ${JSON.stringify(value)}`);
const parts = Object.entries(surface).map(([name, part]) => `  "${name}": {\n${rows(part).join(',\n')}\n  }`);
fs.writeFileSync(path.join(folder, 'surface.json'), `{\n${parts.join(',\n')}\n}\n`);
