// The scripts of a package.json, read as text.
import path from 'node:path';
import { isFile } from '../support/disk/files.js';
import { reachable } from '../support/values/collections.js';
import { escapeRegExp } from '../support/values/escape.js';
import { entriesAt } from '../support/values/json.js';

const WORD = /&&|\|\|?|[&;]|(?:"(?:\\.|[^"\\])*"|'[^']*'|\\.|[^\s"'\\&|;])+/g;
const STARTS_SCRIPTS = /\b(npm|pnpm|yarn|jlpm|bun|run-[sp]|npm-run-all2?|concurrently|node --run)\b/;
const OTHER_FOLDER = /(?:\bcd|\bpushd|--prefix|--cwd|--dir|\s-C)[ =]["']?([^\s"'&|;)]+)/g;

/** The commands of a shell line, as words. */
export function commandsIn(line: string): string[][] {
  const commands: string[][] = [[]];
  // For cmd, a backslash parts a path, and escapes nothing but a quote.
  const plain = process.platform === 'win32' ? line.replace(/\\(?!")/g, '/') : line;
  for (const word of plain.match(WORD) ?? []) {
    if (/^[&|;]/.test(word)) commands.push([]);
    else {
      const unquoted = word.replace(
        /"((?:\\.|[^"\\])*)"|'([^']*)'|\\(.)/g,
        (_all, double?: string, single?: string, sign?: string) =>
          double?.replace(/\\(["\\])/g, '$1') ?? single ?? sign ?? '',
      );
      commands.at(-1)?.push(unquoted);
    }
  }
  return commands.filter((words) => words.length > 0);
}

export class Scripts {
  readonly lines: ReadonlyMap<string, string>;

  constructor(manifest: unknown) {
    this.lines = new Map(entriesAt(manifest, 'scripts').map(([name, line]) => [name, String(line)]));
  }

  /** These scripts, and those that they start. */
  reachedFrom(names: readonly string[]): string[] {
    const next = (name: string): string[] => {
      const patterns = commandsIn(this.lines.get(name) ?? '')
        .map((words) => words.join(' '))
        .filter((command) => STARTS_SCRIPTS.test(command))
        .flatMap((command) => command.split(/\s+/))
        .map((word) => word.replace(/^(npm|pnpm|yarn):/, '').split(/\*+/))
        .map((parts) => new RegExp(`^${parts.map(escapeRegExp).join('.*')}$`));
      return [...this.lines.keys()].filter(
        (one) => [`pre${name}`, `post${name}`].includes(one) || patterns.some((pattern) => pattern.test(one)),
      );
    };
    return [...reachable(names, next)].filter((name) => this.lines.has(name));
  }

  /** All that running them says, a script to a line. */
  textOf(names: readonly string[]): string {
    return this.reachedFrom(names)
      .map((name) => this.lines.get(name))
      .join('\n');
  }
}

/** A lone &, which is neither && nor part of a redirection. */
export function startsJob(text: string): boolean {
  return /(?<![&<>|])&(?![&>])/.test(text);
}

/** The other folders with a package.json that a script's text goes into. */
export function foldersEnteredBy(text: string, folder: string): string[] {
  return [...text.matchAll(OTHER_FOLDER)]
    .map(([, name = '']) => path.resolve(folder, name))
    .filter((other) => other !== folder && isFile(path.join(other, 'package.json')));
}

/** The part of a script's text that builds the project's wheel, or has us do so. */
export function wheelBuildIn(text: string): string | undefined {
  return /\b(py(thon3?)? -m build|pyproject-build|(uv|hatch|poetry|flit|pdm) build|pip3? (wheel|install)( -[\w-]+)* \.\.?\/?(?=[\s[]|$)|setup\.py( [\w-]+)* ([bs]dist\w*)|wheelpack (package|artifact|build|bundle))(?![\w-])/m.exec(
    text,
  )?.[0];
}
