// Core metadata: https://packaging.python.org/en/latest/specifications/core-metadata/
import { withConditions } from './requirement.js';

/** A value, and the line it was found on. */
export interface Field {
  readonly text: string;
  readonly line?: number;
}

/** The headers of METADATA or PKG-INFO by lower-case name, unfolded. They end at the first empty line. */
export function parseHeaders(text: string): Map<string, Field[]> {
  const headers = new Map<string, Field[]>();
  const start = Math.max(0, text.search(/\S/));
  const end = text.indexOf('\n\n', start);
  let current: { text: string; line: number } | undefined;
  for (const [index, line] of text
    .slice(0, end < 0 ? undefined : end)
    .split('\n')
    .entries()) {
    const [, name, value = ''] = /^([^\s:]+)[ \t]*:(.*)$/s.exec(line) ?? [];
    if (name !== undefined) {
      current = { text: value.trim(), line: index + 1 };
      const fields = headers.get(name.toLowerCase()) ?? [];
      fields.push(current);
      headers.set(name.toLowerCase(), fields);
    } else if (current && /^[ \t]+\S/.test(line)) {
      current.text = `${current.text} ${line.trim()}`.trim();
    }
  }
  return headers;
}

/** An egg's requires.txt, where a `[extra:marker]` section conditions the lines below it. */
export function parseRequiresTxt(text: string): { requirements: Field[]; extras: string[] } {
  const requirements: Field[] = [];
  const extras: string[] = [];
  let conditions: string[] = [];
  for (const [index, raw] of text.split('\n').entries()) {
    const line = raw.replace(/(^|\s)#.*/, '').trim();
    const section = /^\[([^:]*)(?::(.*))?\]$/.exec(line);
    if (section) {
      const [extra, marker] = [section[1]?.trim(), section[2]?.trim()];
      if (extra) extras.push(extra);
      conditions = [...(marker ? [marker] : []), ...(extra ? [`extra == "${extra}"`] : [])];
    } else if (line) {
      requirements.push({ text: withConditions(line, conditions), line: index + 1 });
    }
  }
  return { requirements, extras };
}
