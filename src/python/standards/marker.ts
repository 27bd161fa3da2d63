// Environment markers: https://packaging.python.org/en/latest/specifications/dependency-specifiers/
import { LIMITS } from '../../support/messages/limits.js';
import type { MarkerValues } from '../environments/interpreter.js';
import { normalizeName } from './names.js';
import { isSpecifier, meetsSpecifier } from './versions.js';

interface Comparison {
  readonly variable: string;
  readonly operator: string;
  readonly literal: string;
  readonly literalFirst: boolean;
}

/** Alternatives, each of which holds if all its terms do. */
export type Marker = readonly (readonly (Comparison | Marker)[])[];

const VERSION_VARIABLES = ['implementation_version', 'platform_release', 'python_full_version', 'python_version'];
// prettier-ignore
const TEXT_VARIABLES = [
  'extra', 'implementation_name', 'os_name', 'platform_machine', 'platform_python_implementation', 'platform_system',
  'platform_version', 'sys_platform',
];
/** The spellings of PEP 345, which old wheels still hold. */
// prettier-ignore
const OLD_SPELLINGS = [
  'os.name', 'sys.platform', 'platform.version', 'platform.machine', 'platform.python_implementation',
  'python_implementation',
];
const OPERATORS = ['===', '==', '~=', '!=', '<=', '>=', '<', '>', 'in', 'not in'];
const TOKEN = /'[^']*'|"[^"]*"|===|[~=!<>]=|\bnot[ \t]+in\b|[\w.]+|[^ \t]/g;

/** Throws a SyntaxError that says what was expected. */
export function parseMarker(text: string): Marker {
  const tokens: string[] = text.match(TOKEN) ?? [];
  let position = 0;
  const take = (word: string): boolean => tokens[position] === word && ++position > 0;
  const expected = (what: string): never => {
    throw new SyntaxError(`expected ${what} in the marker, found ${tokens[position] ?? 'its end'}`);
  };
  const literal = (): string | undefined =>
    /^(['"]).*\1$/s.test(tokens[position] ?? '') ? tokens[position++]?.slice(1, -1) : undefined;
  const variable = (): string => {
    const word = tokens[position] ?? '';
    if (![...VERSION_VARIABLES, ...TEXT_VARIABLES, ...OLD_SPELLINGS].includes(word)) expected('a variable');
    position++;
    return word.replace('.', '_').replace(/^python_impl/, 'platform_$&');
  };
  const operator = (): string => {
    const word = tokens[position]?.replace(/[ \t]+/, ' ') ?? '';
    if (!OPERATORS.includes(word)) expected('an operator');
    position++;
    return word;
  };
  const term = (depth: number): Comparison | Marker => {
    if (take('(')) {
      if (depth >= LIMITS.markerDepth) expected(`at most ${LIMITS.markerDepth} levels of brackets`);
      const inner = alternatives(depth + 1);
      return take(')') ? inner : expected('")"');
    }
    const first = literal();
    return first === undefined
      ? {
          variable: variable(),
          operator: operator(),
          literal: literal() ?? expected('a quoted value'),
          literalFirst: false,
        }
      : { literal: first, operator: operator(), variable: variable(), literalFirst: true };
  };
  const alternatives = (depth: number): Marker => {
    const groups: (Comparison | Marker)[][] = [];
    do {
      const terms = [term(depth)];
      while (take('and')) terms.push(term(depth));
      groups.push(terms);
    } while (take('or'));
    return groups;
  };

  const marker = alternatives(0);
  return position === tokens.length ? marker : expected('"and" or "or"');
}

export function evaluateMarker(marker: Marker, values: MarkerValues, extra: string): boolean {
  return marker.some((terms) =>
    terms.every((term) => ('variable' in term ? compare(term, values, extra) : evaluateMarker(term, values, extra))),
  );
}

function compare(
  { variable, operator, literal, literalFirst }: Comparison,
  values: MarkerValues,
  extra: string,
): boolean {
  // A build from a checkout calls itself 3.13.0+, which is no version until something follows the plus.
  const value = variable === 'python_full_version' ? values[variable]?.replace(/\+$/, '+local') : values[variable];
  const sides = variable === 'extra' ? [normalizeName(extra), normalizeName(literal)] : [value, literal];
  const [left = '', right = ''] = literalFirst ? sides.reverse() : sides;
  if (VERSION_VARIABLES.includes(variable) && isSpecifier(operator + right)) {
    return meetsSpecifier(left, operator + right);
  }
  if (operator === 'in' || operator === 'not in') return right.includes(left) === (operator === 'in');
  if (operator === '!=') return left !== right;
  // Text has no order: `<` and `>` never hold, and the other operators ask for equality.
  return operator.includes('=') && left === right;
}
