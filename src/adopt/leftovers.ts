// What `migrate` leaves to the user: the parts of setup.py to delete, and those that must stay.
import { KEYWORDS, SetupKeywords, type Keyword } from '../catalog/calmjs/keywords.js';
import { chooseRegistries, chooseScssRegistries } from '../catalog/calmjs/registries.js';
import type { Catalog, CatalogPackage } from '../catalog/model.js';
import type { Distribution } from '../python/distribution.js';
import type { Graph, GraphNode } from '../python/graph.js';
import type { EntryPoint } from '../python/standards/entry-points.js';
import type { Settings } from '../run/options.js';
import { unique } from '../support/values/collections.js';

const STANDARD_GROUP = /^calmjs\.((py\.)?module|scss)(\.|$)/;

export class Leftovers {
  /** The entry points that the native declaration does not replace. */
  readonly kept: readonly EntryPoint[];
  private readonly distribution: Distribution;
  /** The keywords that still do something, each with what to tell the user. */
  private readonly needed = new Map<string, string>();

  constructor(owner: CatalogPackage, { packages, environment }: Catalog, settings: Settings) {
    const distribution = (this.distribution = owner.node.distribution);
    const keywords = new SetupKeywords(settings, environment.interpreter?.executable, true);
    const inUse = (root: GraphNode, names: SetupKeywords['names'], given: Settings): Map<Keyword, string[]> => {
      const nodes = packages.map(({ node }) => (node === owner.node ? root : node));
      const graph: Graph = { nodes, roots: [root], missing: [], mismatches: [] };
      const registries = chooseRegistries(graph, given, { names }, () => undefined);
      return new Map([
        ['calmjs_module_registry', registries.map(({ name }) => name)],
        ['calmjs_scss_module_registry', chooseScssRegistries(graph, given, { names })],
      ]);
    };
    const names = keywords.names.bind(keywords);
    const carried = [...inUse(owner.node, names, settings).values()].flat().filter((name) => STANDARD_GROUP.test(name));
    this.kept = distribution.entryPoints.filter(
      ({ group }) => !carried.includes(group) && !/^calmjs\.artifacts\b/.test(group),
    );

    // A list of registries also decides about molds, and about what dependencies declare.
    const migrated = { ...distribution, entryPoints: this.kept };
    const groups = new Set(
      packages
        .flatMap((one) => (one === owner ? migrated : one.node.distribution).entryPoints)
        .map(({ group }) => group),
    );
    const unflagged = { ...settings, sourceRegistry: [], testRegistry: [] };
    const after = inUse(
      { ...owner.node, distribution: migrated },
      (one, keyword) => (one === migrated ? undefined : names(one, keyword)),
      unflagged,
    );
    for (const [keyword, before] of inUse(owner.node, names, unflagged)) {
      const now = after.get(keyword) ?? [];
      const changed = [...groups].filter((name) => before.includes(name) !== now.includes(name));
      if (changed.length === 0) continue;
      const listed = names(distribution, keyword) ?? before.filter((name) => !name.includes('.tests'));
      this.needed.set(
        keyword,
        `setup() needs ${keyword}=${JSON.stringify(listed)} still: it decides about ${changed.join(' and ')}.`,
      );
    }
    for (const keyword of ['extras_calmjs', 'extras_calmjs_scss'] as const) {
      const others = Object.keys(keywords.json(distribution, keyword)?.value ?? {}).filter(
        (key) => key !== 'node_modules',
      );
      if (others.length > 0) {
        this.needed.set(keyword, `Keep "${others.join('" and "')}" in ${keyword}: wheelpack has no use for it.`);
      }
    }
  }

  /** `moved` says that a [project] table has taken over from setup.py. */
  describe(setup: string, moved: boolean, notes: readonly string[]): string {
    const { entryPoints, requirements } = this.distribution;
    const keywords = [
      ...KEYWORDS,
      'build_calmjs_artifacts',
      ...(moved ? ['name', 'install_requires', 'extras_require', 'entry_points'] : []),
    ].filter((keyword) => !this.needed.has(keyword) && new RegExp(`\\b${keyword}(\\s*=|["'])`).test(setup));
    const groups = unique(
      entryPoints.filter((entry) => !this.kept.includes(entry)).map(({ group }) => `the entry points of [${group}]`),
    );
    const requiresCalmjs =
      requirements.some(({ text }) => /^calmjs\b/i.test(text)) || /setup_requires[^\]]*calmjs/.test(setup);
    const section = (title: string, items: readonly string[]): string[] =>
      items.length > 0 ? ['', title, ...items.map((item) => `  - ${item}`)] : [];
    return [
      ...section('Delete from setup.py:', [...keywords, ...(moved && setup ? groups : [])]),
      ...section('Delete from pyproject.toml:', moved ? [] : groups),
      ...section('Then see to these:', [
        ...this.needed.values(),
        ...(requiresCalmjs ? ['Drop the requirements on calmjs, unless your Python code imports it.'] : []),
        ...notes,
        'Install the package again.',
      ]),
    ].join('\n');
  }
}
