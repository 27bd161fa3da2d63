// The files of a live build, in the shape that the published ones have: a page that names those can load these.
import path from 'node:path';
import { once } from '../../support/lazy.js';
import { literal } from '../../support/values/js-literal.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Artifact } from '../artifact.js';
import type { Job } from '../engine/bundler-job.js';
import type { Compiled } from '../engine/compile.js';
import { markOf } from '../engine/entry-points.js';

export interface LiveFile {
  readonly name: string;
  readonly owner: string;
  /** `script` and `stylesheet` are named by pages. `hot` is all else that updates keep current. */
  readonly role: 'page' | 'script' | 'stylesheet' | 'hot' | 'other';
  /** A change to it reaches an open page only by a reload. */
  readonly needsReload: boolean;
  contents(): Buffer;
}

/** The chunks that go in front of a main script. */
export interface Joint {
  readonly job: Job;
  readonly needs: readonly string[];
}

/** A template names the chunks of the published build or none, so each main script brings its own. */
export function withoutNeeds(compiled: Compiled, joints: Map<string, Joint>): Compiled {
  const { job } = compiled.session;
  // An ES module imports them.
  for (const { script, needs } of job.format === 'esm' ? [] : compiled.pages) joints.set(script, { job, needs });
  return { ...compiled, pages: compiled.pages.map((page) => ({ ...page, needs: [] })) };
}

/** `hot` has the names of the files that the hot jobs made. */
export function liveFilesOf(
  artifact: Artifact,
  joints: ReadonlyMap<string, Joint>,
  hot: ReadonlySet<string>,
): LiveFile[] {
  const { owner, loadOrder, format, main } = artifact;
  const all = new Map(artifact.files.map(({ name, contents }) => [name, contents]));
  const leadOf = (script: string): Buffer | undefined => {
    const joint = joints.get(script);
    return joint?.needs.length ? lead(script, joint, all) : undefined;
  };
  return [...all].map(([name, contents]) => {
    const named = name.endsWith('.css') ? 'stylesheet' : 'script';
    const role =
      format === 'html' && name === main ? 'page' : loadOrder.includes(name) ? named : hot.has(name) ? 'hot' : 'other';
    const joined = (): Buffer => {
      const before = leadOf(name.replace(/\.map$/, ''));
      return !before ? contents : name.endsWith('.map') ? shifted(contents, before) : Buffer.concat([before, contents]);
    };
    const needsReload = role !== 'stylesheet' && !hot.has(name) && !/\.(map|LICENSE\.txt)$/.test(name);
    return { name, owner, role, needsReload, contents: once(joined) };
  });
}

function lead(script: string, { job, needs }: Joint, files: ReadonlyMap<string, Buffer>): Buffer {
  const chunks = needs.map((name) => String(files.get(name)).replace(/\n \/\/# sourceMappingURL=.*\n$/, ''));
  const up = path.posix.relative(path.posix.dirname(script), path.posix.dirname(job.name));
  // Chunks lie beside the runtime, which takes the script that it is in for its own.
  const from = `${markOf(job)}.script`;
  const moved = `if (${from} && ${from} === document.currentScript) ${from} = { nonce: ${from}.nonce, src: new URL(${literal(`${up}/`)}, ${from}.src).href };`;
  // Each starts with a statement, since a "use strict" at the top would hold for all.
  return Buffer.from([...chunks, ...(up ? [moved] : [])].map((code) => `;${code}\n`).join('') + ';\n');
}

function shifted(contents: Buffer, before: Buffer): Buffer {
  const map = JSON.parse(contents.toString()) as SourceMap;
  const lines = before.toString('latin1').split('\n').length - 1;
  return Buffer.from(JSON.stringify({ ...map, mappings: ';'.repeat(lines) + map.mappings }));
}
