// What is asked of the process that loads both builds' scripts, and what it answers.
export interface Mount {
  /** The project's folder, which is served whole. */
  readonly root: string;
  /** A folder of it that has a URL of its own. */
  readonly served?: { readonly folder: string; readonly at: string };
  /** What the build wrote, from the root. */
  readonly written: readonly string[];
}

export interface Visit {
  readonly mount: Mount;
  /** A page, or stylesheets and scripts in their order, from the root. */
  readonly files: readonly string[];
}

export interface Subject {
  readonly name: string;
  readonly format: string;
  readonly hidesExports?: boolean;
  /** The globals that the page is to supply. */
  readonly externals: readonly string[];
  /** Whether to try it with its text in the page too. */
  readonly inline: boolean;
  readonly old: Visit;
  readonly ours: Visit;
}

export const ASPECTS = ['errors', 'globals', 'exports', 'requests', 'calls', 'console', 'storage', 'DOM'] as const;

export type Sight = Record<(typeof ASPECTS)[number], string[]> & {
  /** In the page's order. `url` is what their own URLs start from. */
  readonly sheets: { readonly css: string; readonly url: string }[];
};

export interface Sighting {
  readonly name: string;
  /** In words: "on an empty page". */
  readonly situation: string;
  readonly old: Sight;
  readonly ours: Sight;
}
