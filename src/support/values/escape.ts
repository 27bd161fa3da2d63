/** Text as a glob that matches only itself. */
export function escapeGlob(text: string): string {
  return text.replace(/[\\^$*+?()[\]{}|!@]/g, '\\$&');
}

/** The same for a regular expression, where a dot is special too. */
export function escapeRegExp(text: string): string {
  return escapeGlob(text).replaceAll('.', '\\.');
}

/** A path as part of a URL: safe in any quotes, in a url() and in a srcset. */
export function encodePath(name: string): string {
  const encode = (sign: string): string => `%${sign.charCodeAt(0).toString(16)}`;
  return name.replace(/[^/]+/g, (part) => encodeURIComponent(part).replace(/['()]/g, encode));
}
