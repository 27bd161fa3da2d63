/** Names and normalization: https://packaging.python.org/en/latest/specifications/name-normalization/ */
export const NAME = /[A-Za-z0-9](?:[A-Za-z0-9._-]*[A-Za-z0-9])?/;
const WHOLE_NAME = new RegExp(`^${NAME.source}$`);

export function isValidName(name: string): boolean {
  return WHOLE_NAME.test(name);
}

export function normalizeName(name: string): string {
  return name.replace(/[-_.]+/g, '-').toLowerCase();
}

/** The folder of a dotted module name, or undefined if it is not one. */
export function importPathOf(module: string): string | undefined {
  const parts = module.split('.');
  return parts.every((part) => /^[\p{ID_Continue}][\p{ID_Continue}-]*$/u.test(part)) ? parts.join('/') : undefined;
}
