/** Text as a glob that matches only itself. */
export function escapeGlob(text: string): string {
  return text.replace(/[\\^$*+?()[\]{}|!@]/g, '\\$&');
}

/** The same for a regular expression, where a dot is special too. */
export function escapeRegExp(text: string): string {
  return escapeGlob(text).replaceAll('.', '\\.');
}
