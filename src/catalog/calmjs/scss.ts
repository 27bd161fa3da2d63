// calmjs.sassy: `[calmjs.scss] any = a.b` offers a/b/x.scss as `@import "a/b/x"`.
import type { Convention } from '../convention.js';
import type { Contribution } from '../model.js';
import { importable } from '../walk.js';
import { foldersIn, readExtras, resourcesNear } from './modules.js';

export const scss: Convention = {
  read({ distribution }, scan): Contribution {
    const scssAliases = readExtras(distribution, 'extras_calmjs_scss', scan);
    const folders = scan.scssRegistries.flatMap((registry) => foldersIn(distribution, registry, scan));
    const files = folders
      .flatMap((folder) =>
        scan.walker.walk(distribution, folder, { recursive: false, accept: (name) => name.endsWith('.scss') }),
      )
      .map((file) => importable(file, distribution, 'scss'));
    return {
      folders,
      files,
      scssAliases,
      neighbours: folders.flatMap((folder) => resourcesNear(distribution, folder, false, scan)),
    };
  },
};
