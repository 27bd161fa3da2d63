import type { EncodedSourceMap } from '@jridgewell/trace-mapping';

export interface TailwindPlugin {
  readonly folder: string;
  readonly major: number;
  readonly configuration?: string;
}

/** What one PostCSS process is for. */
export interface PostcssSetup {
  /** The folder of the npm package. */
  readonly postcss: string;
  readonly configuration: string | undefined;
  /** To run before the configuration's plugins. */
  readonly tailwind: TailwindPlugin | undefined;
  readonly mode: 'production' | 'development';
  readonly folder: string;
  /** Where npm packages are, if not where Node would look. */
  readonly modules: readonly string[];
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
