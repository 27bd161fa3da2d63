import type { Graph } from '../../python/graph.js';
import { parseNamed } from '../../python/selection.js';
import { normalizeName } from '../../python/standards/names.js';
import type { Settings } from '../../run/options.js';
import type { Problem } from '../../support/messages/errors.js';

interface Advice {
  readonly extras: readonly string[];
  readonly origin: Pick<Problem, 'package' | 'file' | 'line'>;
}

const BUILT_IN = ['nunja'];

/** The build hooks asked for, by package: the named packages' own, then `--optional-advice`, which wins. */
export function requestedAdvice(graph: Graph, settings: Settings): Map<string, Advice> {
  const advice = new Map<string, Advice>();
  for (const { distribution } of graph.roots) {
    for (const { group, module, extras, file, line } of distribution.entryPoints) {
      if (group === 'calmjs.toolchain.advice.apply') {
        advice.set(normalizeName(module), { extras, origin: { package: distribution.name, file, line } });
      }
    }
  }
  for (const { name, extras } of settings.optionalAdvice.map(parseNamed)) {
    advice.set(normalizeName(name), { extras, origin: {} });
  }
  return advice;
}

export function unknownAdvice(graph: Graph, settings: Settings): Problem[] {
  return [...requestedAdvice(graph, settings)]
    .filter(([name]) => !BUILT_IN.includes(name))
    .map(([name, { origin }]) => {
      const giver = graph.nodes.find(({ distribution }) => normalizeName(distribution.name) === name)?.distribution;
      const hooks = giver?.entryPoints.filter((entry) => entry.group === 'calmjs.toolchain.advice') ?? [];
      const named = hooks.map((hook) => ` ${hook.module}:${hook.attribute}`).join(',');
      return {
        ...origin,
        message: `The advice${named} of ${giver?.name ?? name} is Python code, which wheelpack never runs.`,
        hint: 'Make its change with the "webpack" option, or with a gulp plugin between src() and bundle().',
      };
    });
}
