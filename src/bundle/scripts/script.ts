import type { Node } from 'estree';
import type { Problem } from '../../support/messages/errors.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import type { Syntax } from './syntax.js';

/** A parsed script, as each step of the rewriting is given it. */
export interface Script extends Syntax {
  readonly code: string;
  readonly loader: Loader;
  readonly session: Session;
  placeOf(node: Node): Pick<Problem, 'file' | 'line' | 'column'>;
}
