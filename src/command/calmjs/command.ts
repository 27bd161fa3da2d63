// `wheelpack calmjs …`: calmjs's command lines, as ours.
import path from 'node:path';
import type { Catalog } from '../../catalog/model.js';
import { scanCatalog } from '../../catalog/scan.js';
import { CALMJS_FOLDER } from '../../publish/shipment.js';
import { resolveSettings } from '../../run/settings.js';
import { isFile } from '../../support/disk/files.js';
import { readableError, usageError, WheelpackError } from '../../support/messages/errors.js';
import { Log } from '../../support/messages/log.js';
import { findProgram, runProgram } from '../../support/processes/programs.js';
import { Memory } from '../../support/values/cross-run-memory.js';
import { lastLines } from '../../support/values/text.js';
import { parseFlags } from '../flags.js';
import { COMMAND_NAMES, readCalmjsLine, type CalmjsLine } from './line.js';

type Words = readonly string[];

const USAGE = `Usage: wheelpack calmjs COMMAND [flags] PACKAGE…

Takes a command line of calmjs's, prints the wheelpack command that does the same, and runs it.
The commands: ${COMMAND_NAMES.join(', ')}.
wheelpack's own flags, such as --python, can be added.

Example: wheelpack calmjs karma --coverage webpack -w example.package`;

/** `run` runs one command line of ours. */
export async function runCalmjsCommand(args: Words, run: (args: Words) => Promise<void>): Promise<void> {
  const line = readCalmjsLine(args);
  const log = new Log();
  if (line.given.has('version')) return run(['--version']);
  if (line.given.has('help')) return log.print(USAGE);
  if (line.command === undefined) throw new WheelpackError('system', { message: `No command was given.\n\n${USAGE}` });

  const translation = new Translation(line, log);
  for (const message of line.notices) log.warn({ message });
  const commands = await translation.commands();
  const quoted = (word: string): string =>
    /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  process.stderr.write(`The same as: ${commands.map((words) => words.map(quoted).join(' ')).join(' && ')}\n`);

  const failures: WheelpackError[] = [];
  for (const [program = '', ...words] of commands) {
    const done = program === 'wheelpack' ? run(words) : install(program, words);
    // calmjs tests every artifact, whatever became of the one before.
    if (line.command === 'artifact karma' && !line.given.has('exit-first')) {
      await done.catch((error: unknown) => failures.push(readableError(error)));
    } else await done;
  }
  if (failures[0]) {
    throw new WheelpackError(
      failures[0].code,
      failures.flatMap(({ problems }) => problems),
    );
  }
}

async function install(manager: string, args: Words): Promise<void> {
  const { ok, output } = await runProgram(
    findProgram(manager, [path.resolve('node_modules', '.bin')]) ?? manager,
    args,
  );
  if (!ok) {
    throw new WheelpackError('npm', {
      message: `${manager} install failed:\n${lastLines(output, 12)}`,
      hint: 'wheelpack needs no ./node_modules: its builds install what they need.',
    });
  }
}

class Translation {
  private readonly packages: Words;
  private readonly common: Words;

  constructor(
    private readonly line: CalmjsLine,
    private readonly log: Log,
  ) {
    this.packages =
      line.packages.length > 0 || line.command !== 'karma run' ? line.packages : this.all('test-with-package');
    if (this.packages.length === 0) throw usageError(`"calmjs ${line.command}" needs the name of a package.`);
    this.common = [...this.packages.flatMap((name) => ['--package', name]), ...line.forAll];
  }

  async commands(): Promise<Words[]> {
    const { command, given } = this.line;
    const ours = (...words: (string | Words | false)[]): Words => [
      'wheelpack',
      ...words.filter((word) => word !== false).flat(),
    ];
    const amd = command?.endsWith('rjs') || this.last('toolchain-package') === 'calmjs.rjs' ? ['--format', 'amd'] : [];
    switch (command) {
      case 'npm':
      case 'yarn': {
        if (!given.has('init') && !given.has('install')) return [ours('npm-manifest', '--view', this.common)];
        const omit = command === 'npm' ? ['--omit=dev', '--include=dev'] : ['--production=true', '--production=false'];
        const flags = [
          '--ignore-scripts',
          ...omit.filter((_flag, index) => given.has(index === 0 ? 'production' : 'development')),
        ];
        const init = ours(
          'npm-manifest',
          '--init',
          given.has('overwrite') && !given.has('merge') && '--overwrite',
          this.common,
        );
        return given.has('install') ? [init, [command, 'install', ...flags]] : [init];
      }
      case 'webpack':
      case 'rjs':
        return [ours('artifact', this.common, amd, this.output('js'), '--no-lint', '--no-test')];
      case 'scss':
        return [ours('artifact', this.common, this.output('css'), this.stylesheet(), '--no-lint', '--no-test')];
      case 'karma run':
        return [ours('test', this.common, amd, this.testing(), '--no-lint')];
      case 'artifact build':
        await this.declared('calmjs.artifacts');
        return [
          ours(
            'package',
            '--in-place',
            this.common,
            ['--out', path.join('.wheelpack', 'tmp')],
            '--no-lint',
            '--no-test',
          ),
        ];
      case 'artifact karma':
        return (await this.declared('calmjs.artifacts.tests')).map(({ file, label }) =>
          ours('test', ['--package', label], this.line.forAll, this.testing(), ['--artifact', file]),
        );
      default: {
        const testing = this.testing();
        // The files of --artifact are there to supply what the sources leave out, so the rest is still built.
        const test = ours(
          'test',
          this.common,
          amd,
          testing,
          given.has('artifact') && ['--sourcepath-method', 'explicit'],
          '--no-lint',
        );
        if (given.has('only-test')) return [test];
        const build = ours('artifact', this.common, amd, this.output('js'), '--no-lint');
        return given.has('ignore-errors')
          ? [[...build, ...testing, '--ignore-errors']]
          : [test, [...build, '--no-test']];
      }
    }
  }

  private all(name: string): Words {
    return this.line.given.get(name) ?? [];
  }

  private last(name: string): string | undefined {
    return this.all(name).at(-1);
  }

  /** calmjs writes into the working folder, and replaces a file only when told to. */
  private output(extension: string): Words {
    const target = this.last('export-target') ?? `${this.packages.at(-1)?.replace(/\[.*/, '')}.${extension}`;
    const file = path.resolve(this.last('working-dir') ?? '.', target);
    if (isFile(file) && !this.line.given.has('overwrite')) {
      throw new WheelpackError('publish', {
        file,
        message: 'The file exists, so nothing was built.',
        hint: 'Pass -w to replace it.',
      });
    }
    return ['--out', path.dirname(target), '--export-target', path.basename(target)];
  }

  private stylesheet(): Words {
    const name = this.last('entry-point-name');
    const entry = name === undefined ? [] : ['--entry', `${this.packages.at(-1)?.replaceAll('.', '/')}/${name}`];
    return [...entry, ...(this.last('style') === 'compressed' ? ['--minify'] : [])];
  }

  private testing(): Words {
    const asked = this.all('browser').flatMap((names) => names.split(','));
    if (asked.length === 0 || asked.includes('PhantomJS')) {
      this.log.warn({ message: 'PhantomJS is no more, so tests run in headless Chrome.' });
    }
    const browsers = (asked.length > 0 ? asked : ['PhantomJS']).map((name) =>
      name.replace('PhantomJS', 'ChromeHeadless'),
    );
    const artifacts = this.all('artifact').flatMap((files) => files.split(path.delimiter));
    return [
      ...this.line.forTests,
      '--browser',
      browsers.join(','),
      ...artifacts.flatMap((file) => ['--artifact', file]),
    ];
  }

  /** The artifacts that the packages declare in an entry point group, where calmjs keeps them. */
  private async declared(group: string): Promise<{ file: string; label: string }[]> {
    const settings = resolveSettings(parseFlags(this.common, {}).options);
    const catalog: Catalog = await scanCatalog({ settings, log: this.log, memory: new Memory() });
    const found = catalog.named.flatMap(({ label, package: { node } }) =>
      node.distribution.entryPoints
        .filter((entry) => entry.group === group)
        .map(({ name }) => ({ label, file: path.join(node.distribution.metadataFolder ?? '', CALMJS_FOLDER, name) })),
    );
    if (found.length > 0) return found;
    throw new WheelpackError('declaration', {
      package: this.packages.join(', '),
      message: `Nothing is declared in [${group}].`,
      hint: '"wheelpack artifact" builds and tests a default artifact.',
    });
  }
}
