import { OPTION_NAMES, type OptionName } from '../run/options.js';
import type { Task } from '../run/run.js';
import { reachable } from '../support/values/collections.js';
import { helpOf, usageOf } from './flags.js';

const EVERYWHERE: readonly OptionName[] = ['packages', 'python', 'project', 'workingDir', 'json', 'quiet', 'debug'];
const COLUMN = 30;

/** All flags that a task takes, those of the tasks before it included, in the order of the table. */
export function flagsOf(task: Task): OptionName[] {
  const taken = new Set([
    ...EVERYWHERE,
    ...[...reachable([task], (one) => one.follows ?? [])].flatMap(({ flags }) => flags),
  ]);
  return OPTION_NAMES.filter((name) => taken.has(name));
}

function rows(entries: readonly (readonly [string, string])[], width: number): string[] {
  return entries.map(([left, right]) => `  ${left.padEnd(width - 2)}  ${right}`);
}

function flagRows(names: readonly OptionName[]): string[] {
  return rows(
    names.map((name) => [usageOf(name), helpOf(name)]),
    COLUMN,
  );
}

export function generalHelp(tasks: readonly Task[]): string {
  return [
    'Bundle, test and ship the JavaScript in Python packages.',
    '',
    'Usage: wheelpack TASK [flags]      wheelpack TASK --help shows its flags',
    '',
    ...rows(
      [
        ...tasks.map(({ name, description }) => [name, description] as const),
        ['calmjs …', "Run one of calmjs's command lines"],
      ],
      16,
    ),
    '',
    ...flagRows(EVERYWHERE),
    '',
    'Example: wheelpack artifact --package example.package',
  ].join('\n');
}

export function taskHelp(task: Task): string {
  const before = [...reachable(task.follows ?? [], (one) => one.follows ?? [])].filter(({ flags }) => flags.length > 0);
  return [
    `wheelpack ${task.name}: ${task.description}`,
    '',
    ...flagRows([...new Set<OptionName>(['packages', 'python', ...task.flags])]),
    '',
    ...(before.length > 0 ? [`Also the flags of ${before.map(({ name }) => name).join(', ')}.`] : []),
    `Example: wheelpack ${task.example}`,
  ].join('\n');
}
