// What import cycles mean for the order in which an artifact runs its modules.
import { WheelpackError, type Problem } from '../../support/messages/errors.js';
import { cycleFinder } from '../scripts/cycles.js';
import type { Session } from './compilation-state.js';

/**
 * An artifact with no entry runs its modules in the order of their ids. Where that would enter a cycle at a module that
 * breaks it, that module waits for the others.
 */
export async function soundOrder(ids: readonly string[], session: Session): Promise<string[]> {
  const { resolver } = session;
  const waiting: string[] = [];
  const findBrokenCycle = cycleFinder(resolver);
  for (;;) {
    const order = [...ids.filter((id) => !waiting.includes(id)), ...waiting];
    const broken = await findBrokenCycle(order.flatMap((id) => resolver.view.byId.get(id) ?? []));
    if (!broken) return order;
    const { id } = broken.start.source;
    if (waiting.includes(id)) {
      const hint = 'Break the cycle. If the page does not need these modules, give the artifact an entry.';
      throw new WheelpackError('compile', session.locate({ ...broken.problem, hint }));
    }
    waiting.push(id);
  }
}

/** Only warnings, since the bundler may skip a module that just passes exports on, and so avoid the cycle. */
export async function cyclesFromEntries(session: Session): Promise<Problem[]> {
  const { job, resolver } = session;
  const warnings: Problem[] = [];
  const findBrokenCycle = cycleFinder(resolver);
  for (const { entry } of job.mains) {
    if (!entry || 'source' in entry) continue;
    const starts = [...entry.before, entry.id].flatMap(
      (id) => resolver.view.byId.get(id) ?? resolver.view.find(id) ?? [],
    );
    const broken = await findBrokenCycle(starts);
    const hint = 'The page may throw. Break the cycle, or import this module first.';
    if (broken) warnings.push(session.locate({ ...broken.problem, hint }));
  }
  return warnings;
}
