const COMMENT = /("(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')|(?<![\\:])\/\/.*|(?<![\\\w/])\/\*[^]*?\*\//g;
const CALL = /(?:\bfrom|\bimport|\b(?:require|import|URL)\s*\()\s*(['"`])([^'"`\n]+)\1/g;
const AMD_LIST = /\b(?:define|require)\s*\(\s*(?:['"][^'"\n]*['"]\s*,\s*)?\[([^\]]*)\]/g;

/** The imports that a script spells out. It takes no parser and no bundler, and so it misses computed ones. */
export function requestsIn(text: string): string[] {
  const code = text.replace(COMMENT, '$1');
  return [
    ...[...code.matchAll(CALL)].map(([, , request = '']) => request),
    ...[...code.matchAll(AMD_LIST)].flatMap(([, list = '']) => list.match(/[^'"\s,]+/g) ?? []),
  ];
}
