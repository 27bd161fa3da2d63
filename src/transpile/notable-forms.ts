// Text that may hold something that a bundler would get wrong. It only chooses the files that are worth parsing.

const WRITTEN_OUT = String.raw`(?:'[^'\\\n]*'|"[^"\\\n]*")\s*\)`;
const FORMS = new RegExp(
  [
    // A computed id, the array form, RequireJS's own methods, and a named module.
    String.raw`\b(?:require|import)\s*\(\s*(?!\s|${WRITTEN_OUT})`,
    String.raw`\brequire\s*\.\s*(?:defined|specified|toUrl|undef|config)\b|\brequirejs\s*\.`,
    String.raw`\bdefine\s*\(\s*(?![\s[{(]|function\b)`,
    String.raw`\btype["']?\s*:\s*["']css["']`,
    // What a page does not have.
    String.raw`\bimport\.meta\b|\bprocess\s*\.(?!env\.NODE_ENV\b)|\bBuffer\s*[.(]|\bsetImmediate\s*\(`,
  ].join('|'),
);

export function mayNeedRewriting(code: string): boolean {
  return FORMS.test(code);
}
