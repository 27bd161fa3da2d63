import { parseArgs } from 'node:util';
import { flagOf, OPTION_NAMES, specOf, spellingsOf, type OptionName, type Options } from '../run/options.js';
import type { Problem } from '../support/messages/errors.js';
import { didYouMean } from '../support/messages/suggest.js';

/** Flags that belong to whoever hosts the tasks, in the form that `parseArgs` takes. */
export type HostFlags = Record<string, { type: 'boolean' | 'string'; short?: string }>;

export interface CommandLine {
  readonly options: Options;
  readonly words: readonly string[];
  readonly hostFlags: ReadonlySet<string>;
  readonly problems: readonly Problem[];
}

/** Each switch has both forms, so that a command line can undo what the project declares. */
const NAME_BY_FLAG = new Map<string, OptionName>(
  OPTION_NAMES.flatMap((name) =>
    spellingsOf(name)
      .flatMap((words) => (specOf(name).type === 'boolean' ? [words, `no-${words}`] : words))
      .map((flag) => [flag, name] as const),
  ),
);

export function parseFlags(args: readonly string[], host: HostFlags): CommandLine {
  const ours: HostFlags = {};
  for (const [flag, name] of NAME_BY_FLAG) {
    ours[flag] = { type: specOf(name).type === 'boolean' ? 'boolean' : 'string' };
  }
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const { tokens, positionals } = parseArgs({
    args: args.slice(0, end),
    options: { ...ours, ...host },
    strict: false,
    tokens: true,
  });

  const options: Record<string, unknown> = {};
  const hostFlags = new Set<string>();
  const problems: Problem[] = [];
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { rawName, value, inlineValue } = token;
    const name = NAME_BY_FLAG.get(token.name);
    if (Object.hasOwn(host, token.name)) {
      hostFlags.add(token.name);
    } else if (!name) {
      const hint = didYouMean(rawName, OPTION_NAMES.map(flagOf)) ?? 'wheelpack --help lists the tasks and their flags.';
      problems.push({ message: `Unknown flag ${rawName}.`, hint });
    } else if (specOf(name).type === 'boolean') {
      if (value !== undefined) problems.push({ message: `${rawName} takes no value.` });
      options[name] = !token.name.startsWith('no-');
    } else if (value === undefined || (!inlineValue && value.startsWith('--'))) {
      problems.push({ message: `${rawName} needs a value.`, hint: `Write ${usageOf(name)}.` });
    } else {
      const repeatable = ['list', 'paths'].includes(specOf(name).type);
      options[name] = repeatable ? [options[name] ?? [], value].flat() : value;
    }
  }
  if (end + 1 < args.length) options.runnerArgs = [options.runnerArgs ?? [], args.slice(end + 1)].flat();
  return { options, words: positionals, hostFlags, problems };
}

/** A flag with its value, as help shows it. */
export function usageOf(name: OptionName): string {
  const { value, choices } = specOf(name);
  return [flagOf(name), value ?? choices?.join('|')].filter(Boolean).join(' ');
}

export function helpOf(name: OptionName): string {
  const { help, default: fallback } = specOf(name);
  return fallback === undefined || fallback === true ? help : `${help} (default: ${String(fallback)})`;
}
