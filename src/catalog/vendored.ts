const VENDORED_PLACE =
  /\/_?(vendor(s|ed)?|(third|3rd)[-_]?party|extern(al)?s?|libs|bower_components)\/|\/static\/(.*\/)?lib\/|[-.]v?\d+\.\d+[^/]*$/i;

/** Someone else's code, by its folder, its name or its banner. */
export function isVendored(place: string, text: string): boolean {
  return VENDORED_PLACE.test(place) || /^\s*\/\*(!|(?:(?!\*\/)[^])*@(license|preserve)\b)/.test(text.slice(0, 2000));
}
