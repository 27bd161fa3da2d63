import path from 'node:path';
import libCoverage, { type CoverageMap, type CoverageMapData, type FileCoverageData } from 'istanbul-lib-coverage';
import { createInstrumenter } from 'istanbul-lib-instrument';
import { createSourceMapStore } from 'istanbul-lib-source-maps';
import type { Inputs, Instrumenter } from '../bundle/engine/bundler-job.js';
import { valuesOf } from '../npm/merging/merge.js';
import { isFile, realPath } from '../support/disk/files.js';
import { remembered } from '../support/values/collections.js';
import { splitInlineMap, type SourceMap } from '../transpile/source-maps.js';
import { isCompiled } from '../transpile/unit.js';
import { servedScripts } from './served-scripts.js';

/** Decides which files are measured, counts them, and maps the counts back to the files in the packages. */
export class Coverage implements Instrumenter {
  private readonly covered: Map<string, boolean>;
  private readonly isServed: (file: string) => boolean;

  constructor(private readonly inputs: Inputs) {
    const { stage, npm, context } = inputs;
    const { coverTest, coverBundle } = context.settings;
    const sources = stage.files.filter(
      ({ source, standing }) =>
        standing === 'listed' && isCompiled(source) && !source.generated && (coverTest || !source.testOnly),
    );
    const aliased = coverBundle
      ? [...valuesOf(npm.merged.aliases).values()].flatMap(
          (target) => npm.folders.map((folder) => path.join(folder, target)).find(isFile) ?? [],
        )
      : [];
    // calmjs's way to mark generated code, such as nunja/__core__.js.
    const measured = sources
      .map(({ source }) => source)
      .filter(({ convention, place }) => convention === 'native' || !/__\w+__/.test(place));
    this.covered = new Map(
      [...measured.map((source) => source.path), ...aliased.map(realPath)].map((file) => [file, true]),
    );
    this.isServed = servedScripts(inputs);
  }

  covers(original: string): boolean {
    return remembered(this.covered, original, () => this.isServed(original));
  }

  /** For a file that a runner takes for a test, whatever its name. */
  noteTest(file: string): void {
    if (this.isServed(file)) this.covered.set(file, false);
  }

  apply(
    code: string,
    map: SourceMap | undefined,
    original: string,
  ): { code: string; map?: SourceMap; data: FileCoverageData } {
    const instrument = (esModules: boolean) => {
      const instrumenter = createInstrumenter({
        esModules,
        autoWrap: true,
        compact: false,
        preserveComments: true,
        produceSourceMap: true,
        coverageGlobalScope: 'globalThis',
        coverageGlobalScopeFunc: false,
      });
      const instrumented = instrumenter.instrumentSync(
        code,
        original,
        (map && { ...map, sources: map.sources.map(() => original) }) as never,
      );
      return {
        code: instrumented,
        map: instrumenter.lastSourceMap() as unknown as SourceMap,
        data: instrumenter.lastFileCoverage(),
      };
    };
    try {
      return instrument(true);
    } catch {
      // Sloppy ES5 is no module.
      return instrument(false);
    }
  }

  /** Adds up what the runs counted. A file that no test loaded is there too, at zero, unless an artifact `supplied` its module. */
  async total(counts: readonly object[], supplied: ReadonlySet<string> = new Set()): Promise<CoverageMap> {
    const total = libCoverage.createCoverageMap({});
    for (const data of counts) total.merge(structuredClone(data) as CoverageMapData);
    const seen = new Set([
      ...total.files(),
      ...this.inputs.stage.files.flatMap(({ source }) => (supplied.has(source.id) ? source.path : [])),
    ]);
    for (const staged of this.inputs.stage.files) {
      const { source, compile } = staged;
      if (!this.covers(source.path) || seen.has(source.path)) continue;
      // What nothing imports may be no JavaScript at all, such as a template.
      const contents = compile ? await compile().catch(() => undefined) : staged.contents;
      if (!contents) continue;
      const { code, map } = splitInlineMap(contents.toString());
      total.addFileCoverage(this.apply(code, map, source.path).data);
      seen.add(source.path);
    }
    return createSourceMapStore().transformCoverage(total);
  }
}
