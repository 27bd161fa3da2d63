import { openEnvironment } from '../catalog/scan.js';
import { findBuildFrontend } from '../python/archives/build-frontend.js';
import type { Context } from '../run/step-context.js';

export type NextStep = 'test' | 'test and package' | 'package' | 'package --in-place' | 'artifact' | 'confirm';

/** A command that can work as things are. */
export async function describeNext(next: NextStep | readonly string[], context: Context): Promise<string> {
  if (typeof next !== 'string') return ['Next:', ...next].join('\n  ');
  if (next === 'confirm') {
    return 'Next: correct the guesses in [tool.wheelpack] of pyproject.toml, and delete its line "confirmed = false".';
  }
  if (next === 'test and package') return 'Next: wheelpack test';
  const lacksFrontend = next === 'package' && !findBuildFrontend(await openEnvironment(context));
  return `Next: ${lacksFrontend ? 'pip install build (or uv), and then ' : ''}wheelpack ${next}`;
}
