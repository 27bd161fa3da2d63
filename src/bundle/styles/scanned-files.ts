// Tailwind looks for class names all over a project. What it reads must reach the cache and `watch`.
import path from 'node:path';
import { entriesOf, isFile, isWithin, namesIn, relativePosix } from '../../support/disk/files.js';
import { filesPublishedIn } from '../../support/disk/own-output.js';
import { LISTING } from '../../support/disk/reads.js';
import { lazyLibrary } from '../../support/lazy.js';
import type { PostcssAnswer } from '../config-worker/protocol.js';
import type { Loader, Session } from '../engine/compilation-state.js';
import type { Home } from './home.js';

const picomatch = lazyLibrary<typeof import('picomatch')>('picomatch');

/** The files and folders in a project that are made from it, or that are not its own. */
export function outputsOf({ root, owner }: Home, { inputs }: Session): string[] {
  const { out, buildDir, coverReportDir } = inputs.context.settings;
  const holdsSources = (folder: string): boolean =>
    isWithin(root, folder) || inputs.catalog.files.some((file) => isWithin(file.path, folder));
  const published = [out, owner.outFolder?.path ?? []]
    .flat()
    .flatMap((folder) => filesPublishedIn(folder, namesIn(folder)).map((name) => path.join(folder, name)));
  const environments = namesIn(root)
    .map((name) => path.join(root, name))
    .filter((folder) => isFile(path.join(folder, 'pyvenv.cfg')));
  const made = [out, buildDir, coverReportDir, path.join(root, 'build'), ...environments];
  const folders = made.filter((folder) => !holdsSources(folder));
  return [
    ...folders,
    ...published.filter((file) => !folders.some((folder) => isWithin(file, folder))),
    ...owner.npm.map(({ file }) => path.join(path.dirname(file), 'wheelpack-lock.json')),
    path.join(root, 'wheelpack-lock.json'),
  ];
}

export function noteFolders({ files, folders }: PostcssAnswer, home: Home, loader: Loader, session: Session): void {
  const { reads } = session.inputs.catalog;
  const outputs = folders.length > 0 ? outputsOf(home, session) : [];
  const counts = (file: string): boolean => !outputs.some((output) => isWithin(file, output));
  // Where folders are scanned the module is built anew each time, so the bundler need not know of every template.
  for (const file of files) {
    if (folders.length === 0 || file.endsWith('.css')) loader.addDependency(file);
    else if (counts(file) || file.includes('node_modules')) reads.addSince(session.started, [file]);
  }
  for (const { folder: top, glob } of folders) {
    const matches = picomatch()(glob);
    const visit = (folder: string): void => {
      reads.add(folder + LISTING);
      for (const entry of entriesOf(folder).filter(({ name }) => !/^(\.|node_modules$|__pycache__$)/.test(name))) {
        const file = path.join(folder, entry.name);
        if (!counts(file)) continue;
        if (entry.isDirectory()) {
          if (/\*\*|\//.test(glob)) visit(file);
        } else if (matches(relativePosix(top, file))) reads.addSince(session.started, [file]);
      }
    };
    visit(top);
  }
}
