// Entry points: https://packaging.python.org/en/latest/specifications/entry-points/
import { WheelpackError, type Problem } from '../../support/messages/errors.js';

export interface EntryPoint {
  readonly group: string;
  readonly name: string;
  readonly module: string;
  readonly attribute?: string;
  readonly extras: readonly string[];
  readonly file: string;
  readonly line?: number;
}

export function entryPoint(group: string, name: string, value: string, file: string, line?: number): EntryPoint {
  const [reference = '', extras = ''] = value.split(/[[\]]/);
  const [module = '', attribute] = reference.split(/:(.*)/s).map((part) => part.trim());
  return {
    group,
    name,
    module,
    attribute,
    extras: extras
      .split(',')
      .map((extra) => extra.trim())
      .filter(Boolean),
    file,
    line,
  };
}

/** Names are case-sensitive, and only `=` divides them from values: calmjs puts colons in both. */
export function parseEntryPoints(text: string, file: string): EntryPoint[] {
  const entries: EntryPoint[] = [];
  const problems: Problem[] = [];
  let group: string | undefined;
  for (const [index, raw] of text.split('\n').entries()) {
    const line = raw.trim();
    if (line === '' || /^[#;]/.test(line)) continue;
    const section = /^\[([^\]]*)\]\s*(?:[#;].*)?$/.exec(line)?.[1];
    const equals = line.indexOf('=');
    if (section !== undefined) {
      group = section.trim();
    } else if (group !== undefined && equals > 0) {
      const value = line.slice(equals + 1).replace(/\s[#;].*/, '');
      entries.push(entryPoint(group, line.slice(0, equals).trim(), value, file, index + 1));
    } else {
      const message = `Expected a [group], or "name = value" below one, but found: ${line.slice(0, 80)}`;
      problems.push({
        file,
        line: index + 1,
        message,
        hint: 'Correct the entry points and install the package again.',
      });
    }
  }
  if (problems.length > 0) throw new WheelpackError('declaration', problems);
  return entries;
}
