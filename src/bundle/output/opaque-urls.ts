// Django's collectstatic finds a stylesheet's files by the text `url(`, wherever that stands, and fails if one is missing.

/** Up to an end that is not escaped. Written so that megabytes of data need no stack. */
const upTo = (end: string): string => String.raw`[^${end}\\]*(?:\\[^][^${end}\\]*)*`;
const STRING = `"${upTo('"')}"|'${upTo("'")}'`;
/** An escape outside these is passed over, since it may be a quote in a class name. */
const TOKEN = new RegExp(String.raw`\\[^]|/\*[^]*?\*/|url\(\s*(?:${STRING}|${upTo(')')})|${STRING}`, 'gi');

/** For an inlined SVG, which has a url() and an @import of its own. */
export function withOpaqueData(css: string): string {
  const encode = (sign: string): string => (sign === '@' ? '%40' : '%28');
  return css.replace(TOKEN, (token) =>
    /^url\(\s*["']?data:/i.test(token)
      ? token.slice(0, 4) + token.slice(4).replace(/(?<=url)\\?\(|@(?=import)/gi, encode)
      : token,
  );
}

/** For strings and comments. esbuild decodes escapes, so this must come after it. */
export function withOpaqueText(css: string): string {
  return css.replace(TOKEN, (token) =>
    /^url/i.test(token) ? token : token.replace(/(?<=url)\(/gi, token.startsWith('/') ? ' (' : '\\('),
  );
}
