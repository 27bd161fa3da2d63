/** A value as JavaScript source that is also safe inside an HTML script element, and in ES5. */
export function literal(value: unknown): string {
  return JSON.stringify(value ?? null).replace(
    /<(?=[/!])|[\u2028\u2029]/g,
    (sign) => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
