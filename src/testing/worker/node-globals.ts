// A test passes only if the page would, so the code of an artifact does not see what only Node has.
const NAMES = ['process', 'Buffer', 'setImmediate', 'clearImmediate'];
const root = globalThis as unknown as Record<string, unknown>;

/** A scope for a script. It hides each name for as long as the global is Node's own, and not a stand-in. */
export const WITHOUT_NODE: object = Object.create(null) as object;
for (const name of NAMES) {
  const nodes = root[name];
  Object.defineProperty(WITHOUT_NODE, name, {
    get: () => (root[name] === nodes ? undefined : root[name]),
    set: (value) => (root[name] = value),
  });
}

/** An ES module can be given no scope, so it declares those names that it makes no use of as its own. */
export function hideNodeFromModule(code: string): string {
  const isOwn = (name: string): boolean =>
    new RegExp(`\\b(let|const|var|class|function|as)\\s+${name}\\b|[.,{]\\s*${name}\\s*(=[^=]|[,}])`).test(code);
  const hidden = NAMES.filter((name) => !isOwn(name));
  return hidden.length > 0 ? `${code}\nvar ${hidden.join(', ')};\n` : code;
}
