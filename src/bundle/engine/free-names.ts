// What `define` and `provide` ask of the bundler.
import type { Project } from '../../catalog/model.js';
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
