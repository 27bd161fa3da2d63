// A page's Content-Security-Policy, widened by just what our client needs.
import { OWN_PATH } from '../../runtime/live/protocol.js';

const FOR_SCRIPTS = ['script-src-elem', 'script-src', 'default-src'];
const FOR_SOCKETS = ['connect-src', 'default-src'];

/** The page's own nonce for scripts, in any of these policies. */
export function nonceIn(policies: string): string | undefined {
  return /'nonce-([\w+/=-]+)'/.exec(
    policies
      .split(',')
      .flatMap((policy) => sourcesFor(FOR_SCRIPTS, parse(policy)) ?? [])
      .join(' '),
  )?.[1];
}

/** `host` is that of the page, and `nonce` that of our script. */
export function allowingClient(policies: string, host: string, nonce: string): string {
  const widen = (policy: string): string => {
    const directives = parse(policy);
    const add = (name: string, sources: readonly string[] | undefined, source: string): void => {
      if (sources) directives.set(name, [...new Set([...sources.filter((one) => one !== "'none'"), source])]);
    };
    const scripts = sourcesFor(FOR_SCRIPTS, directives);
    // Any nonce would turn 'unsafe-inline' off, and with 'strict-dynamic' no address counts.
    const source = scripts?.includes("'strict-dynamic'") ? `'nonce-${nonce}'` : `http://${host}${OWN_PATH}`;
    add(directives.has('script-src-elem') ? 'script-src-elem' : 'script-src', scripts, source);
    add('connect-src', sourcesFor(FOR_SOCKETS, directives), `ws://${host}${OWN_PATH}`);
    return [...directives].map(([name, sources]) => [name, ...sources].join(' ')).join('; ');
  };
  return policies.split(',').map(widen).join(', ');
}

/** Of two directives with one name, the first counts. */
function parse(policy: string): Map<string, string[]> {
  const directives = new Map<string, string[]>();
  for (const [name, ...sources] of policy.split(';').map((directive) => directive.trim().split(/\s+/))) {
    if (name && !directives.has(name.toLowerCase())) directives.set(name.toLowerCase(), sources);
  }
  return directives;
}

function sourcesFor(names: readonly string[], directives: ReadonlyMap<string, string[]>): string[] | undefined {
  return names.map((name) => directives.get(name)).find(Boolean);
}
