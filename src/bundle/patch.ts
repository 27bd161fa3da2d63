// After a small edit, webpack's disk cache is barely quicker than a new build. So webpack compiles just the edited
// modules, under their old numbers. If their outlines are unchanged, nothing else in the bundle can be, and their
// code and mappings are put in place of the old. In any doubt this gives up, and the whole artifact is built.
import path from 'node:path';
import { decode, encode, type SourceMapMappings, type SourceMapSegment } from '@jridgewell/sourcemap-codec';
import type { Compiler } from 'webpack';
import { SOURCE_PREFIX } from '../support/own-output.js';
import type { SourceMap } from '../transpile/source-maps.js';
import type { StagedFile } from '../transpile/stage.js';
import { isCompiled } from '../transpile/unit.js';
import type { Artifact, OutputFile } from './artifact.js';
import { compile } from './compile.js';
import type { Inputs, Job } from './job.js';
import { literal } from './literal.js';
import type { Outline } from './outline.js';

const MOST_EDITS = 20;
/** Starts webpack's lines around each module. Code that holds it would blur where a module ends. */
const FRAME = '/***/';

/** Minifying, lowering, hashes and tree shaking all make one module's text matter to the rest. */
export function canPatch(job: Job, { context: { settings } }: Inputs): boolean {
  return (
    settings.bundler === 'webpack' &&
    !job.entry &&
    !job.minify &&
    !settings.hash &&
    !settings.split &&
    settings.target.length === 0
  );
}

/** The artifact as a whole build would give it after these edits, or undefined. */
export async function patchArtifact(
  artifact: Artifact,
  outline: Outline,
  edited: readonly StagedFile[],
  job: Job,
  inputs: Inputs,
): Promise<{ artifact: Artifact; outline: Outline } | undefined> {
  if (
    edited.length > MOST_EDITS ||
    !edited.every(({ source, standing }) => isCompiled(source) && standing === 'listed')
  ) {
    return undefined;
  }
  const relevant = edited.filter(({ source }) => artifact.sources.includes(source.place));
  if (relevant.length === 0) return { artifact, outline };

  const source = relevant.map((staged) => `require.resolve(${literal(staged.source.id)});`).join('\n');
  const part = await compile(
    { ...job, entry: { source }, outlined: true, onlyPart: onlyAround(relevant, outline) },
    inputs,
  ).catch(() => undefined);
  const [whole, fresh] = [Bundle.in(artifact.files, artifact.main), part && Bundle.in(part.files, part.script)];
  if (!part?.outline || part.warnings.length > 0 || !whole || !fresh) return undefined;

  const updated = { ...outline };
  for (const staged of relevant) {
    const ofFile = (one: Outline): string[] =>
      Object.keys(one).filter((identifier) => identifier.includes(staged.file));
    const [identifier = '', ...others] = ofFile(outline);
    const [before, after] = [outline[identifier], part.outline[identifier]];
    if (
      !before?.shape ||
      others.length > 0 ||
      before.shape !== after?.shape ||
      (before.exportsMatter && before.exports !== after.exports)
    ) {
      return undefined;
    }
    if (!whole.takeModule(before.key, SOURCE_PREFIX + staged.source.place, fresh)) return undefined;
    updated[identifier] = { ...before, exports: after.exports };
  }
  const patched = whole.files();
  return {
    artifact: {
      ...artifact,
      files: artifact.files.map((file) => patched.find(({ name }) => name === file.name) ?? file),
    },
    outline: updated,
  };
}

/** Follows the edited modules' own imports and no further, and gives each module the number that it had. */
function onlyAround(edited: readonly StagedFile[], outline: Outline): { apply(compiler: Compiler): void } {
  return {
    apply(compiler) {
      compiler.hooks.normalModuleFactory.tap('wheelpack-patch', (factory) => {
        factory.hooks.beforeResolve.tap({ name: 'wheelpack-patch', stage: -1 }, ({ contextInfo: { issuer } }) => {
          const wanted =
            !issuer || issuer === path.join(compiler.context, 'entry.js') || edited.some(({ file }) => file === issuer);
          return wanted ? undefined : false;
        });
      });
      compiler.hooks.compilation.tap('wheelpack-patch', (compilation) => {
        compilation.hooks.beforeModuleIds.tap('wheelpack-patch', (modules) => {
          for (const [index, module] of [...modules].entries()) {
            compilation.chunkGraph.setModuleId(module, outline[module.identifier()]?.key ?? `new ${index}`);
          }
        });
      });
    },
  };
}

/** A script and its source map, line by line. */
class Bundle {
  private constructor(
    private readonly name: string,
    private lines: string[],
    private map: SourceMap,
    private mappings: SourceMapMappings,
  ) {}

  static in(files: readonly OutputFile[], name: string): Bundle | undefined {
    const [code, text] = [name, `${name}.map`].map((wanted) =>
      files.find((file) => file.name === wanted)?.contents.toString(),
    );
    const map = text === undefined ? undefined : (JSON.parse(text) as SourceMap);
    return code === undefined || !map ? undefined : new Bundle(name, code.split('\n'), map, decode(map.mappings));
  }

  /** Replaces a module with its copy in `other`. False if it cannot be done exactly. */
  takeModule(key: string | number, source: string, other: Bundle): boolean {
    const [from, to] = [other.find(key, source), this.find(key, source)];
    if (!from || !to) return false;
    const mappings = other.mappings
      .slice(from.start, from.end)
      .map((line) =>
        line.map((segment): SourceMapSegment =>
          segment.length === 4 ? [segment[0], to.source, segment[2], segment[3]] : segment,
        ),
      );
    this.lines = [
      ...this.lines.slice(0, to.start),
      ...other.lines.slice(from.start, from.end),
      ...this.lines.slice(to.end),
    ];
    this.mappings = [...this.mappings.slice(0, to.start), ...mappings, ...this.mappings.slice(to.end)];
    this.map = {
      ...this.map,
      sourcesContent: this.map.sourcesContent?.with(to.source, other.map.sourcesContent?.[from.source] ?? null),
    };
    return true;
  }

  files(): OutputFile[] {
    return [
      { name: this.name, contents: Buffer.from(this.lines.join('\n')) },
      {
        name: `${this.name}.map`,
        contents: Buffer.from(JSON.stringify({ ...this.map, mappings: encode(this.mappings) })),
      },
    ];
  }

  /** The lines inside a module's wrapper, if they are plain to see and map to its own source alone, with no names. */
  private find(key: string | number, name: string): { start: number; end: number; source: number } | undefined {
    const labels = [`/* ${key} */`, `${FRAME} ${key}:`, `${FRAME} ${key}`];
    const [label, ...rivals] = this.lines.flatMap((line, index) => (labels.includes(line) ? index : []));
    const source = this.map.sources.indexOf(name);
    if (label === undefined || rivals.length > 0 || this.map.sourcesContent?.[source]?.includes(FRAME) !== false) {
      return undefined;
    }
    const start = label + 2;
    const end = this.lines.findIndex((line, index) => index >= start && line.startsWith(`${FRAME} }`));
    const segments = this.mappings.slice(start, end).flat();
    const own = segments.every((segment) => segment.length === 1 || (segment.length === 4 && segment[1] === source));
    return end > start && own && segments.some((segment) => segment.length === 4) ? { start, end, source } : undefined;
  }
}
