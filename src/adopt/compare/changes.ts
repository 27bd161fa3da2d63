// What a translation changes though the builds agree, in words.
import { relativePosix } from '../../support/disk/files.js';
import { listed } from '../../support/values/collections.js';
import type { CarriedOver } from '../carry-over.js';
import type { OldBuild } from '../old-build/old-build.js';
import { settledNames, yearOf } from './code.js';
import { usesRollup } from './meanings.js';
import type { Mount } from './page/protocol.js';
import { BY_PRODUCT, fileFor, textOf } from './sides.js';

const DATA_URL = /data:\w+\/[\w.+-]+[;,]/g;

export function changesOf(build: OldBuild, carried: CarriedOver, old: Mount, ours: Mount): string[] {
  const { root, served, checks, emptied, lowersSyntax } = build;
  const { outputs, isInWheel } = carried;
  const hasMaps = ({ written }: Mount): boolean => written.some((name) => name.endsWith('.map'));
  const named = outputs
    .flatMap(({ file, stylesheet = file }) => [file, stylesheet])
    .map((file) => fileFor(ours, relativePosix(root, file)));
  const hasChunks = ours.written.some((name) => ![...old.written, ...named].includes(name) && !BY_PRODUCT.test(name));
  const isSloppy = (file: string): boolean =>
    /\.c?js$/.test(file) && !/^["']use strict/m.test(textOf(old, fileFor(old, relativePosix(root, file)) ?? ''));
  const settled = settledNames(old, ours);
  return [
    ...[...checks].map((tool) => `the build no longer runs ${tool}`),
    build.listsEntries &&
      'the old build looked for its files, and the declaration lists those of today: add each new entry to it',
    build.manifestFolder !== undefined &&
      "django-vite's dev_mode needs Vite's own server: set it to False, and see edits with wheelpack serve --proxy",
    build.hasBanner && 'ours adds no banner. If it is a licence notice, start the entry with it, as a /*! comment */',
    build.sharing.length > 0 &&
      build.stats !== undefined &&
      ours.written.filter((name) => name.endsWith('.css')).length > 1 &&
      "CSS that entries share is in each one's stylesheet. On a page with two of them, it applies again, after any style that the page has between them",
    build.hasSharedChunks &&
      build.sharing.length === 0 &&
      'each entry has its own copy of what the old build put in shared chunks. share = true saves those bytes, but a page with two entries then has one instance of a module, where it had two',
    lowersSyntax && yearOf(old) === 5 && "the old build's code was ES5, and ours is ES2015",
    settled.length > 0 && `the old build leaves ${listed(settled)} to the page, and ours does not ask the page`,
    build.tools.has('esbuild') &&
      outputs.some(({ file, format }) => format !== 'esm' && isSloppy(file)) &&
      'ES modules become strict code, as in a browser: a write to a frozen object throws, and `this` in a plain call is undefined',
    [...build.define.values()].some((code) => /^\s*[[{]/.test(code)) &&
      'each use of a defined object or list is a new copy of it',
    countIn(old, /\\r\\n/g) > countIn(ours, /\\r\\n/g) && 'an imported text gets \\n in place of \\r\\n',
    usesRollup(build) &&
      outputs.some(({ global }) => global) &&
      "a page can no longer assign to the members of the library's global",
    build.tools.has('rollup') &&
      'ours always takes the "browser" files of an npm package, and the "default" of an external that says __esModule',
    served &&
      hasChunks &&
      outputs.some(({ root: ofPage, chunks }) => ofPage === undefined && chunks !== false) &&
      `a script looks for its chunks and assets beside itself, and at ${served.at} only if its text is in the page`,
    countIn(ours, DATA_URL) > countIn(old, DATA_URL) &&
      'ours puts more images, fonts or other small files into data: URLs, which a Content-Security-Policy must allow',
    ...[...emptied].map((ending) => `ours has the .${ending} fonts, which the old build left out`),
    hasMaps(ours) &&
      !hasMaps(old) &&
      `ours writes source maps, which show your sources${isInWheel ? ': to keep them out of the wheel, have its backend exclude *.map' : ''}`,
  ].filter((line) => typeof line === 'string');
}

function countIn(mount: Mount, pattern: RegExp): number {
  const texts = mount.written.filter((name) => /\.([cm]?js|css|html)$/.test(name)).map((name) => textOf(mount, name));
  return texts.flatMap((text) => text.match(pattern) ?? []).length;
}
