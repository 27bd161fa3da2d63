import { parseArgs } from 'node:util';
import { flagOf, OPTION_NAMES, specOf } from '../../run/options.js';
import { usageError } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { CALMJS_FLAGS, type CalmjsFlag } from './flags.js';

const COMMANDS = new Map(
  Object.entries({
    npm: 'N',
    yarn: 'N',
    webpack: 'W',
    rjs: 'R',
    scss: 'S',
    'karma webpack': 'KW',
    'karma rjs': 'KR',
    'karma run': 'U',
    'artifact build': 'B',
    'artifact karma': 'A',
  }),
);
export const COMMAND_NAMES = [...COMMANDS.keys()];

/** A command line of calmjs's, taken apart. */
export interface CalmjsLine {
  readonly command: string | undefined;
  readonly packages: readonly string[];
  /** The values of each flag, under its usual name. */
  readonly given: ReadonlyMap<string, readonly string[]>;
  /** Our flags for those that need no thought: the ones about tests, and the rest. */
  readonly forTests: readonly string[];
  readonly forAll: readonly string[];
  readonly notices: readonly string[];
}

export function readCalmjsLine(args: readonly string[]): CalmjsLine {
  // Our own flags, such as --python, pass through.
  const ours = OPTION_NAMES.map((name): CalmjsFlag => ({
    names: [flagOf(name).slice(2)],
    on: '*',
    valued: specOf(name).type !== 'boolean',
  }));
  const flags = new Map([...ours, ...CALMJS_FLAGS].flatMap((flag) => flag.names.map((name) => [name, flag] as const)));
  const options = Object.fromEntries(
    [...flags].map(([name, { valued, short, names }]) => [
      name,
      { type: valued ? ('string' as const) : ('boolean' as const), ...(short && name === names[0] && { short }) },
    ]),
  );
  const { tokens, positionals } = parseArgs({ args: [...args], options, strict: false, tokens: true });
  const command = COMMAND_NAMES.find((name) => name.split(' ').every((word, index) => positionals[index] === word));
  if (command === undefined && positionals.length > 0) {
    throw usageError(
      `Unknown calmjs command "${positionals.slice(0, 2).join(' ')}".`,
      `The commands: ${COMMAND_NAMES.join(', ')}.`,
    );
  }

  const letters = [...(COMMANDS.get(command ?? '') ?? 'N'), '*'];
  const line = {
    given: new Map<string, string[]>(),
    forTests: [] as string[],
    forAll: [] as string[],
    notices: [] as string[],
  };
  for (const token of tokens.filter((one) => one.kind === 'option')) {
    const flag = flags.get(command === 'scss' && token.rawName === '-t' ? 'style' : token.name);
    if (!flag) {
      throw usageError(
        `Unknown flag ${token.rawName}.`,
        didYouMean(
          token.rawName,
          [...flags.keys()].map((name) => `--${name}`),
        ),
      );
    }
    if (!letters.some((letter) => flag.on.includes(letter))) {
      throw usageError(`${token.rawName} is not a flag of "calmjs ${command ?? ''}".`);
    }
    if (flag.valued && token.value === undefined) throw usageError(`${token.rawName} needs a value.`);
    const [name = token.name] = flag.names;
    line.given.set(name, [...(line.given.get(name) ?? []), token.value ?? '']);
    if (flag.moot) line.notices.push(`${token.rawName} has no meaning here: ${flag.moot}.`);
    else if (!flag.handled) {
      (/^[KUA]+$/.test(flag.on) ? line.forTests : line.forAll).push(
        `--${flag.ours ?? name}`,
        ...(flag.valued ? [token.value ?? ''] : []),
      );
    }
  }
  return { ...line, command, packages: positionals.slice(command?.split(' ').length) };
}
