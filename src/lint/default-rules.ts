// What is checked where a project has no ESLint configuration: code that cannot be doing what its author meant.
import type { Linter } from 'eslint';
import { Linter as BareLinter } from 'eslint/universal';
import globals from 'globals';
import { isTypeScript } from '../catalog/file-types.js';
import type { SourceFile } from '../catalog/model.js';
import { escapeRegExp } from '../support/values/escape.js';
import { originalPosition } from '../transpile/source-maps.js';

// prettier-ignore
const ERRORS = [
  'constructor-super', 'for-direction', 'getter-return', 'no-class-assign', 'no-const-assign', 'no-dupe-args',
  'no-dupe-class-members', 'no-dupe-else-if', 'no-dupe-keys', 'no-duplicate-case', 'no-import-assign',
  'no-invalid-regexp', 'no-new-native-nonconstructor', 'no-obj-calls', 'no-this-before-super', 'no-undef',
  'no-unsafe-negation', 'no-unsafe-optional-chaining', 'use-isnan', 'valid-typeof',
];
const WARNINGS = ['no-debugger', 'no-self-assign'];
const RULES: Linter.RulesRecord = Object.fromEntries([
  ...ERRORS.map((rule) => [rule, 'error']),
  ...WARNINGS.map((rule) => [rule, 'warn']),
]);

const readonly = (names: string): Linter.Globals =>
  Object.fromEntries(names.split(' ').map((name) => [name, 'readonly']));
const PAGE_GLOBALS: Linter.Globals = {
  ...globals.browser,
  ...globals.worker,
  ...globals.sharedWorker,
  ...globals.serviceworker,
  ...globals.audioWorklet,
  ...globals.paintWorklet,
  ...globals.node,
  ...globals.amd,
  ...globals.jquery,
  ...readonly('requirejs __calmjs__ __webpack_public_path__ ActiveXObject DEBUG'),
  ...readonly('__webpack_nonce__ $state $derived $effect $inspect'),
  // What Django's admin and its JavaScript catalog put on a page.
  ...readonly('django gettext ngettext pgettext npgettext gettext_noop interpolate get_format pluralidx'),
};
const TEST_GLOBALS: Linter.Globals = {
  ...globals.mocha,
  ...globals.jasmine,
  ...globals.jest,
  ...globals.vitest,
  ...readonly('assert chai expect should sinon'),
};

export type Message = Pick<Linter.LintMessage, 'ruleId' | 'severity' | 'message'> & { line?: number; column?: number };

const linter = new BareLinter();

function verify(code: string, source: SourceFile): Linter.LintMessage[] {
  const attempt = (sourceType: 'commonjs' | 'module'): Linter.LintMessage[] =>
    linter.verify(code, {
      languageOptions: {
        sourceType,
        parserOptions: { ecmaFeatures: { jsx: true } },
        globals: source.testOnly ? { ...PAGE_GLOBALS, ...TEST_GLOBALS } : PAGE_GLOBALS,
      },
      linterOptions: { reportUnusedDisableDirectives: 'off' },
      rules: RULES,
    });
  const [likely, other] = /^\s*(import|export)\b/m.test(code)
    ? (['module', 'commonjs'] as const)
    : (['commonjs', 'module'] as const);
  const messages = attempt(likely);
  return messages.some(({ fatal }) => fatal) ? attempt(other) : messages;
}

/** `compile` gives the file as JavaScript, for what ESLint's own parser cannot read. It throws on a syntax error. */
export async function lintWithDefaults(
  text: string,
  source: SourceFile,
  compile: () => Promise<string>,
): Promise<Message[]> {
  let messages: Message[] = isTypeScript(source.place) ? [] : verify(text, source);
  if (isTypeScript(source.place) || messages.some(({ ruleId, severity }) => ruleId === null && severity === 2)) {
    const compiled = await compile();
    const lines = text.split('\n');
    // Compiling drops comments, so those that switch rules off are looked for in the original.
    const isWaived = (line = 0): boolean =>
      /eslint-disable(?!-)/.test(text) ||
      /eslint-disable-line/.test(lines[line - 1] ?? '') ||
      /eslint-disable-next-line/.test(lines[line - 2] ?? '');
    messages = verify(compiled, source)
      .map((message) => ({ ...message, ...originalPosition(compiled, message.line, message.column) }))
      .filter(({ line }) => !isWaived(line));
  }
  // Inside `with`, any name may be a property.
  if (/^[^'"/]*\bwith\s*\(/m.test(text)) messages = messages.filter(({ ruleId }) => ruleId !== 'no-undef');
  // Comments in old code may name rules that are gone, or switch on rules of style.
  return messages.filter(
    ({ ruleId, message }) => ruleId !== null && ruleId in RULES && !message.startsWith('Definition for rule'),
  );
}

export function undefinedName({ ruleId, message }: Message): string | undefined {
  return ruleId === 'no-undef' ? /^'(.*)'/.exec(message)?.[1] : undefined;
}

/** Whether some file sets a name as a global, declares it, or asks first whether it is there. */
export function isAccountedFor(name: string, texts: readonly string[], classics: readonly string[]): boolean {
  const word = `(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`;
  const pattern = new RegExp(
    `${word}\\s*=(?![=>])|for\\s*\\(\\s*${word}\\s+in\\b|(typeof|declare \\w+)\\s*\\(?\\s*${word}|(window|self|globalThis)(\\.|\\[['"])${word}|/\\*\\s*globals?\\s[^*]*${word}`,
  );
  const declaration = new RegExp(`\\b(var|let|const)\\s+${word}\\s*=`, 'g');
  const asGlobal = new RegExp(`\\b(var|let|const|function|class)\\s+${word}`);
  return (
    texts.some((text) => text.includes(name) && pattern.test(text.replace(declaration, ''))) ||
    classics.some((text) => text.includes(name) && (asGlobal.test(text) || pattern.test(text)))
  );
}
