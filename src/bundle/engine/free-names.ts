// What `define` and `provide` ask of the bundler.
import type { Project } from '../../catalog/model.js';
import { literal } from '../../support/values/js-literal.js';
import { privateName } from '../../transpile/free-names.js';
import { AS_OURS } from '../resolve/resolver.js';
import type { Session } from './compilation-state.js';

/** Every package's private names, and the plain names of those that the job is for. */
function meanings<T extends string | readonly string[]>(
  { job, inputs }: Session,
  pick: (project: Project) => ReadonlyMap<string, T>,
): [string, T][] {
  return inputs.catalog.packages.flatMap(({ name: owner, project }) =>
    [...(project ? pick(project) : [])].flatMap(([name, meaning]) =>
      [privateName(meaning), ...(job.sharing.roots.has(owner) ? [name] : [])].map((one): [string, T] => [one, meaning]),
    ),
  );
}

export function definedNames(session: Session): Record<string, string> {
  // The bundler pastes the text as it is, where `1 + 1` or `{}` would change with its surroundings.
  const whole = (code: string): string => (/^([\w$.]+|'[^'\\]*'|"[^"\\]*")$/.test(code) ? code : `(${code})`);
  return Object.fromEntries(
    meanings(session, ({ define }) => define).map(([name, code]) => [name, whole(code.trim())]),
  );
}

export function providedNames(session: Session): Record<string, string[]> {
  return Object.fromEntries(
    meanings(session, ({ provide }) => provide).map(([name, [module, ...members]]) => [
      name,
      [`${AS_OURS}${module}`, ...members],
    ]),
  );
}

/** `process.env` and `import.meta.env`, as objects that hold what is defined and nothing of the machine's. */
export function environmentNames(session: Session): Record<string, string> {
  const { production = false, format } = session.job;
  const mode = production ? '"production"' : '"development"';
  const ofVite = Object.entries({ MODE: mode, PROD: `${production}`, DEV: `${!production}`, SSR: 'false' });
  const builtIn = Object.fromEntries(ofVite.map(([key, code]) => [`import.meta.env.${key}`, code]));
  const declared = { ...providedNames(session), ...definedNames(session) };
  const all = Object.entries({ 'process.env.NODE_ENV': mode, ...builtIn, ...definedNames(session) });
  const objectOf = (table: string): string => {
    const members = all.filter(([name]) => name.startsWith(`${table}.`) && !name.includes('.', table.length + 1));
    return `({ ${members.map(([name, code]) => `${literal(name.slice(table.length + 1))}: ${code}`).join(', ')} })`;
  };
  // A CommonJS artifact runs in Node, or goes into another bundle.
  const leftAlone = format === 'cjs' || 'process' in declared || 'process.env' in declared;
  return {
    'process.env.NODE_ENV': mode,
    ...(!leftAlone && { 'process.env': objectOf('process.env') }),
    ...(!('import.meta.env' in declared) && { ...builtIn, 'import.meta.env': objectOf('import.meta.env') }),
  };
}
