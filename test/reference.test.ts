import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { SCHEMA } from '../scripts/schema.js';
import { DECLARATION_KEYS } from '../src/catalog/native/schema.js';
import { helpOf, parseFlags, usageOf } from '../src/command/flags.js';
import { flagsOf, generalHelp, taskHelp } from '../src/command/help.js';
import { kebabCase, OPTION_NAMES } from '../src/run/options.js';
import { resolveSettings } from '../src/run/settings.js';
import { TASKS } from '../tasks/index.js';
import { ROOT } from './support/tools.js';

const read = (name: string) => fs.readFileSync(path.join(ROOT, name), 'utf8');
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...fs
    .readdirSync(path.join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

describe('the reference', () => {
  const page = read('docs/tasks-and-flags.md').replaceAll('\\', '');

  it('has the flags of the options table, and no others', () => {
    const rows = page.match(/^\| `--.*/gm).map((row) => row.replace(/(; also .*)? \|$/, ''));
    expect(rows).to.have.members(OPTION_NAMES.map((name) => `| \`${usageOf(name)}\` | ${helpOf(name)}`));
  });

  it('has every task, and every flag belongs to one', () => {
    for (const { name, description } of TASKS) {
      expect(page.replaceAll('`', '')).to.contain(`| ${name} | ${description} |`);
    }
    expect([...new Set(TASKS.flatMap(flagsOf))]).to.have.members(OPTION_NAMES);
  });

  it('links only to files that exist', () => {
    const links = PAGES.flatMap((name) =>
      [...read(name).matchAll(/\]\(([^)#]+)/g)].map(([, target]) => path.join(ROOT, path.dirname(name), target)),
    );
    expect(links.filter((file) => !fs.existsSync(file))).to.deep.equal([]);
  });

  it('and the schema have the keys of the declaration', () => {
    expect(read('schema.json'), 'npm run format writes it').to.equal(SCHEMA);
    for (const key of Object.keys(DECLARATION_KEYS)) {
      expect(read('docs/declaration.md')).to.contain(`| \`${kebabCase(key)}\` |`);
    }
  });
});

describe('--help', () => {
  it('fits a screen for each task, with an example that parses', () => {
    for (const text of [generalHelp(TASKS), ...TASKS.map(taskHelp)]) {
      const lines = text.split('\n');
      expect([lines.length <= 35, lines.filter((line) => line.length > 100)], lines[0]).to.deep.equal([true, []]);
      const { options, problems } = parseFlags(/^Example: wheelpack (.*)/m.exec(text)[1].split(' '), {});
      expect(problems).to.deep.equal([]);
      resolveSettings(options);
    }
  });

  it('shows --invenio for the tasks that the guide uses it with', () => {
    const tasks = TASKS.filter(({ name }) => ['artifact', 'watch', 'clean'].includes(name));
    expect(tasks.map((task) => taskHelp(task).includes('--invenio INSTANCE'))).to.deep.equal([true, true, true]);
  });
});

describe('flags and options', () => {
  const settingsOf = (line: string) =>
    resolveSettings({ packages: 'from-gulpfile', minify: true }, parseFlags(line.split(' '), {}).options);

  it('take lists by repeating or with commas, but for those between extras', () => {
    expect(settingsOf('--package a[x,y],b --package=c').packages).to.deep.equal(['a[x,y]', 'b', 'c']);
    expect(settingsOf('--no-lint --timeout 5')).to.deep.include({
      packages: ['from-gulpfile'],
      minify: true,
      lint: false,
      test: true,
      timeout: 5,
    });
  });

  it('refuse what cannot be meant', () => {
    expect(() => resolveSettings({ pakages: [] } as object)).to.throw('Did you mean packages?');
    for (const line of ['--jobs 0', '--timeout soon', '--shard 3/2', '--split --entry a', '--grep (']) {
      expect(() => settingsOf(line), line).to.throw(line.split(' ')[0]);
    }
  });
});
