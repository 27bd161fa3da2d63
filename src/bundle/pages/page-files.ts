// The files of a page that the bundler does not build: images, classic scripts, and the public folder.
import path from 'node:path';
import vm from 'node:vm';
import { isTypeScript } from '../../catalog/file-types.js';
import { PUBLIC_FOLDER, type Page, type Reference } from '../../catalog/pages/page.js';
import { isFile, isFolder, readBytes } from '../../support/disk/files.js';
import { messageOf, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { LIMITS } from '../../support/messages/limits.js';
import { fingerprint } from '../../support/values/hash.js';
import { decodeText } from '../../support/values/text.js';
import type { OutputFile } from '../artifact.js';
import { ASSET_FOLDER, type Inputs } from '../engine/bundler-job.js';
import { copiesBelow, type CopiedFile } from '../output/copies.js';
import { lowerAndMinify, withByteOrderMark } from '../output/minify.js';
import type { Plan } from '../plan/artifact-plans.js';
import { withoutLastMapComment } from './inline.js';

export function publicFilesOf({ root, base }: Page, plan: Plan, inputs: Inputs): CopiedFile[] {
  const folder = path.join(root, PUBLIC_FOLDER);
  inputs.catalog.reads.add(folder);
  return isFolder(folder) ? copiesBelow(folder, base, plan, inputs) : [];
}

export function readCopy(from: string, name: string, { catalog }: Inputs): CopiedFile {
  catalog.reads.add(from);
  return { from, name, contents: readBytes(from, LIMITS.sourceBytes) ?? Buffer.alloc(0) };
}

/** If the bundler has written the same bytes, it is that file: a preloaded font must have the stylesheet's URL. */
export function asAsset(copy: CopiedFile, { base }: Page, built: readonly OutputFile[] = []): CopiedFile {
  const { name: stem, ext } = path.parse(copy.from);
  const own = `${stem.replace(/[^\w-]/g, '_')}.${fingerprint([copy.contents]).slice(0, 12)}${ext}`;
  const same = built.find(({ name, contents }) => name.endsWith(ext) && contents.equals(copy.contents));
  return { ...copy, name: same?.name ?? path.posix.join(base, ASSET_FOLDER, own) };
}

export async function copiedFile(
  file: string,
  { role, line }: Reference,
  page: Page,
  plan: Plan,
  inputs: Inputs,
): Promise<CopiedFile> {
  const place = { package: plan.spec.owner, file: page.file, line };
  const candidates = path.isAbsolute(file) ? [file] : inputs.npm.folders.map((folder) => path.join(folder, file));
  inputs.catalog.reads.add(...candidates);
  const from = candidates.find(isFile);
  if (from === undefined) {
    const hint = "Check the path, and that its npm package is among the dependencies in the package's package.json.";
    throw new WheelpackError('compile', { ...place, message: `Cannot find "${file}" in node_modules.`, hint });
  }
  const copy = readCopy(from, from, inputs);
  return role === 'classic' ? { ...copy, contents: Buffer.from(await classicScript(copy, place, plan)) } : copy;
}

/** It is not bundled, since its top-level names are the page's globals. */
async function classicScript({ from, contents }: CopiedFile, place: Partial<Problem>, { spec }: Plan): Promise<string> {
  const name = path.basename(from);
  // Its map does not come along, and Django's collectstatic fails on a comment that leads nowhere.
  const written = withoutLastMapComment(decodeText(contents, from));
  try {
    if (isTypeScript(name)) throw new Error('It is TypeScript');
    new vm.Script(written);
  } catch (error) {
    throw new WheelpackError('compile', {
      ...place,
      message: `A browser cannot run ${name} as a classic script. ${messageOf(error)}.`,
      hint: 'If it has imports, exports, types or JSX, add type="module" to its tag.',
    });
  }
  const minify = spec.minify && !name.endsWith('.min.js');
  // Lowering would wrap it in a function, and hide those names.
  const { code } = await lowerAndMinify(
    { code: written, map: () => undefined },
    { name, format: 'iife', minify, keepNames: spec.keepNames },
  );
  return withByteOrderMark(code, { format: 'iife' });
}
