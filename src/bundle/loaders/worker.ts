// Vite's `?worker` and `?sharedworker`: a constructor that starts the script.
import path from 'node:path';
import { literal } from '../../support/values/js-literal.js';
import { defineLoader } from '../engine/compilation-state.js';

export default defineLoader<string>((_input, loader, session) => {
  const kind = 'shared' in loader.getOptions() ? 'SharedWorker' : 'Worker';
  const url = `new URL(${literal(`./${path.basename(session.originalOf(loader.resourcePath))}`)}, import.meta.url)`;
  return `export default function (options) { return new ${kind}(${url}, { name: options && options.name }); }`;
});
