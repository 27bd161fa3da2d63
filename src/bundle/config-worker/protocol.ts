import type { EncodedSourceMap } from '@jridgewell/trace-mapping';

export interface TailwindPlugin {
  readonly folder: string;
  readonly major: number;
  readonly configuration?: string;
}

/** What one process is for. */
export interface ProcessSetup {
  readonly configuration: string | undefined;
  readonly mode: 'production' | 'development';
  readonly folder: string;
  /** Where npm packages are, if not where Node would look. */
  readonly modules: readonly string[];
}

export interface PostcssSetup extends ProcessSetup {
  /** The folder of the npm package. */
  readonly postcss: string;
  /** To run before the configuration's plugins. */
  readonly tailwind: TailwindPlugin | undefined;
}

export interface PostcssRequest {
  readonly from: string;
  readonly css: string;
  readonly map?: EncodedSourceMap;
}

export interface Remark {
  readonly message: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

export interface PostcssAnswer {
  readonly css: string;
  readonly map?: EncodedSourceMap;
  /** All that was read, also after an error. */
  readonly files: readonly string[];
  readonly folders: readonly { readonly folder: string; readonly glob: string }[];
  readonly warnings: readonly Remark[];
  readonly error?: Remark & { readonly inConfiguration: boolean };
}

export interface SvelteSetup extends ProcessSetup {
  readonly configuration: string;
  /** The file of svelte/compiler. */
  readonly compiler: string;
}

export interface SvelteRequest {
  readonly file: string;
  /** Its name in the output. */
  readonly place: string;
  readonly text: string;
}

export interface SvelteAnswer extends Pick<PostcssAnswer, 'files' | 'error'> {
  readonly text: string;
  readonly options: object;
}

export interface Tools {
  readonly PostCSS: { setup: PostcssSetup; request: PostcssRequest; answer: PostcssAnswer };
  readonly Svelte: { setup: SvelteSetup; request: SvelteRequest; answer: SvelteAnswer };
}
