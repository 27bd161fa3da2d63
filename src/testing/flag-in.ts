/** The value that the project's npm script, or else our command line, gives one of these flags. */
export function flagIn(words: readonly string[], ...flags: string[]): string | undefined {
  const index = words.findLastIndex((word) => flags.includes(word.split('=')[0] ?? ''));
  return index < 0 ? undefined : (/=(.*)/.exec(words[index] ?? '')?.[1] ?? words[index + 1]);
}
