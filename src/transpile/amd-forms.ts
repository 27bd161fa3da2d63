/**
 * Text that may hold a use of `require` or `define` that a bundler cannot settle while it builds: a computed id,
 * the array form, RequireJS's own methods, or a named module. It only chooses the files that are worth parsing.
 */
const RUN_TIME_FORMS =
  /\brequire\s*(?:\(\s*(?!(?:'[^'\\\n]*'|"[^"\\\n]*")\s*\))|\.\s*(?:defined|specified|toUrl|undef|config)\b)|\brequirejs\s*\.|\bdefine\s*\(\s*(?![\s[{(]|function\b)/;

export function mayResolveAtRunTime(code: string): boolean {
  return RUN_TIME_FORMS.test(code);
}
