// What the development server, its client on a page, and the live bundles on that page tell each other.

/** All that the server answers for itself lies below this path. */
export const OWN_PATH = '/__wheelpack__/';
/** The global under which bundles find the client. */
export const CLIENT = '__wheelpack_live__';

/** The bundler's own list of the chunks and modules that an update changes. */
export type UpdateManifest = object;

export interface BundleState {
  readonly hash: string;
  /** The latest updates, by the hash that each starts from. */
  readonly updates: Readonly<Record<string, UpdateManifest>>;
}

/** The server sends all of it after each change. A page answers with `serial` once it has caught up. */
export interface LiveState {
  readonly serial: number;
  /** A page that was served under another must reload. */
  readonly epoch: string;
  readonly error?: string;
  readonly bundles: Readonly<Record<string, BundleState>>;
  /** A fingerprint of each stylesheet, by the path that it was asked for under. */
  readonly styles: Readonly<Record<string, string>>;
}

export interface LiveBundle {
  readonly name: string;
  hash(): string;
  /** Rejects if the modules cannot be replaced. */
  update(manifest: UpdateManifest): Promise<void>;
}

export interface Client {
  register(bundle: LiveBundle): void;
}
