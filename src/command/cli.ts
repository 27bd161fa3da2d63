#!/usr/bin/env node
// Apart from the command itself, since Node's compile cache serves only what is loaded after it is on.
import module from 'node:module';

(module as { enableCompileCache?: () => void }).enableCompileCache?.();
await import('./main.js');
