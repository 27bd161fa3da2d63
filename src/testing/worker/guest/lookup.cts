// The part of resolving that every runner shares: what to ask about, and where to try an npm name.
import path = require('node:path');
import ask = require('./ask.cjs');
import type { Order, Resolved } from './protocol.js' with { 'resolution-mode': 'import' };

const order: Order = ask('order');
const answers = new Map<string, Resolved>();

function isInNpm(file: string): boolean {
  return /[\\/]node_modules([\\/]|$)/.test(file);
}

/** A file of ours, or else the requests to try in turn, each with the folder to try it from. */
function lookUp(
  request: string,
  folder: string,
  asModule: boolean,
  kept: readonly string[] = [],
): string | [string, string][] {
  const isBare = !/^(\.\.?([\\/]|$)|[\\/]|[a-z]+:)/i.test(request);
  const isOurs = !isInNpm(folder);
  const isStyle = /\.([sp]?css|sass|less)$/.test(request);
  const key = [request, folder, asModule].join('\0');
  const isAliased = order.aliases.some((id) => `${request}/`.startsWith(`${id}/`));
  if ((isOurs || isAliased || isStyle) && !answers.has(key)) {
    answers.set(key, ask('resolve', request, folder, asModule, kept));
  }
  const answer = answers.get(key);
  if (answer && 'file' in answer) return answer.file;
  const name = answer?.npm ?? request;
  if (!isBare) return [[name, folder]];
  const [merged, tools] = [order.nodeModules, order.toolModules].map((all) =>
    all.map((modules) => path.dirname(modules)),
  );
  const folders = isOurs ? [merged, folder, tools] : [folder, merged, tools];
  return folders.flatMap((one) => one ?? []).map((from) => [name, from]);
}

/** The first attempt that does not throw. Else the error of the one from the importer's own folder. */
function firstOf<T>(
  attempts: readonly [string, string][],
  folder: string,
  attempt: (request: string, from: string) => T,
): T {
  let failure: unknown;
  for (const [request, from] of attempts) {
    try {
      return attempt(request, from);
    } catch (error) {
      if (from === folder || failure === undefined) failure = error;
    }
  }
  throw failure;
}

export = { order, isInNpm, lookUp, firstOf };
