// The `wheelpack` command: the same tasks, with no gulpfile.
import { registryScan, TASKS } from '../../tasks/index.js';
import { settingsWithProject } from '../catalog/native/project-settings.js';
import type { Options, Settings } from '../run/options.js';
import type { Task } from '../run/run.js';
import { readableError, usageError, WheelpackError } from '../support/messages/errors.js';
import { Log, reserveStdout } from '../support/messages/log.js';
import { didYouMean } from '../support/messages/suggest.js';
import { ownRoot, versionAt } from '../support/tools.js';
import { parseFlags } from './flags.js';
import { generalHelp, taskHelp } from './help.js';
import { Suite } from './suite.js';

const OWN_FLAGS = { help: { type: 'boolean', short: 'h' }, version: { type: 'boolean', short: 'V' } } as const;

function tasksIn(words: readonly string[]): { tasks: Task[]; operands: Options } {
  const tasks: Task[] = [];
  for (const [index, word] of words.entries()) {
    const task = TASKS.find(({ name }) => name === word);
    if (!task) {
      throw usageError(
        `Unknown task "${word}".`,
        didYouMean(
          word,
          TASKS.map(({ name }) => name),
        ) ?? 'wheelpack --help lists the tasks. A package goes with --package.',
      );
    }
    tasks.push(task);
    const rest = words.slice(index + 1);
    if (task.operand && rest.length > 0) {
      return { tasks, operands: { [task.operand]: rest.length === 1 ? rest[0] : rest } };
    }
  }
  return { tasks, operands: {} };
}

async function main(args: readonly string[]): Promise<void> {
  if (args[0] === 'calmjs') return (await import('./calmjs/command.js')).runCalmjsCommand(args.slice(1), main);
  if (args[0] === 'build-hook') return (await import('./build-hook.js')).runBuildHook(args.slice(1));
  const { options, words, hostFlags, problems } = parseFlags(args, OWN_FLAGS);
  if (hostFlags.has('version')) return console.log(versionAt(ownRoot()));
  if (problems.length > 0) throw new WheelpackError('usage', problems);
  const { tasks, operands } = tasksIn(words.length > 0 || hostFlags.has('help') ? words : ['package']);
  if (hostFlags.has('help')) return console.log(tasks[0] ? taskHelp(tasks[0]) : generalHelp(TASKS));

  const readSettings = (): Settings => settingsWithProject(operands, options);
  const { json, view } = readSettings();
  if (json || view) reserveStdout();
  const suite = new Suite(readSettings, registryScan);
  for (const [index, task] of tasks.entries()) await suite.perform(task, index === tasks.length - 1);
}

// Whoever reads our output may stop early, as `head` does.
process.stdout.on('error', () => undefined);
try {
  await main(process.argv.slice(2));
} catch (error) {
  const known = readableError(error);
  new Log().error(known.message);
  if (process.argv.includes('--debug') || process.env.WHEELPACK_DEBUG) console.error(error);
  process.exitCode = known.code === 'usage' ? 2 : 1;
}
