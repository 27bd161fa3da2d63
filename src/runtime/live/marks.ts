import type { HotModule } from './bundler.js';

/** Fingerprints of a component's whole file, and of the part whose change must start it anew. */
export interface Marks {
  readonly file: string;
  readonly script: string;
}

/** If the whole file is the same, something that it imports has changed, and its script must run again. */
export function isSameScript({ hot }: HotModule, marks: Marks): boolean {
  const before = hot.data?.marks as Marks | undefined;
  hot.dispose((legacy) => (legacy.marks = marks));
  return before?.script === marks.script && before.file !== marks.file;
}
