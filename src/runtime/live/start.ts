// Runs first in a live bundle, and offers it to the page's client.
import { hash, update } from './bundler.js';
import { CLIENT, type Client } from './protocol.js';

declare const __wheelpack_bundle__: string;

(globalThis as { [CLIENT]?: Client })[CLIENT]?.register({ name: __wheelpack_bundle__, hash, update });
