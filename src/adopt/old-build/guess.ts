// For a front end whose build we cannot read, or that has none: the folder and the entry that custom suggests.
import path from 'node:path';
import { isScript, scriptSpellings } from '../../catalog/file-types.js';
import { findImportPackage } from '../../python/source-trees/layout.js';
import { filesBelow, isFile, isWithin } from '../../support/disk/files.js';
import { displayPath, WheelpackError } from '../../support/messages/errors.js';
import { OldBuild } from './old-build.js';

const USUAL_FOLDERS = ['frontend', 'client', 'assets', 'js', 'javascript', 'ts', 'ui', 'web', 'static_src', 'src'];
const NOT_SOURCES =
  /^(\.|(node_modules|__pycache__|static|templates|dist|build|docs?|tests?|examples?|coverage|htmlcov|site|scripts|tools)$)|\.config\.|^(gulp|grunt)file\./i;

/** Undefined if the project has no scripts outside its import package, and no package.json with a build. */
export function guessBuild(root: string, name: string, unread: readonly OldBuild[]): OldBuild | undefined {
  const home = findImportPackage(root, name);
  const built = unread.find(({ leftBehind }) => leftBehind.size > 0);
  const holdsScripts = (folder: string): boolean =>
    !isFile(path.join(folder, 'pyvenv.cfg')) &&
    filesBelow(folder, NOT_SOURCES).some(
      (file) => isScript(file) && (built || !home || !isWithin(path.join(folder, file), home.path)),
    );
  const folders = [
    ...[built?.folder ?? root, root, home?.path ?? root].flatMap((parent) =>
      USUAL_FOLDERS.map((one) => path.join(parent, one)),
    ),
    ...unread.map(({ folder }) => folder).filter((folder) => folder !== root),
  ]
    .flatMap((folder) => [path.join(folder, 'src'), path.join(folder, 'js'), folder])
    .filter(holdsScripts);
  if (folders[0] === undefined) return undefined;

  const build = built ?? new OldBuild(root, root);
  const entry = folders
    .flatMap((folder) => ['main', 'index', 'app', 'widget'].flatMap((stem) => scriptSpellings(path.join(folder, stem))))
    .find((file) => isScript(file) && isFile(file));
  if (entry === undefined || !home) {
    throw new WheelpackError('declaration', {
      file: folders[0],
      message: [
        'There is a front end here, but nothing that can be read says how it is built, so nothing was changed.',
        ...build.leftBehind,
      ].join('\n'),
      hint: 'Name its entry in pyproject.toml, and run again:\n[tool.wheelpack.artifacts."app.js"]\nentry = "PATH/OF/ENTRY.js"\nformat = "iife"',
    });
  }
  build.leftBehind.add(
    `no build could be read, so the entry ${displayPath(entry)}, the output and the format are guesses`,
  );
  build.outputs.push({
    entries: [entry],
    file: path.join(home.path, 'static', name, `${name}.js`),
    format: 'iife',
    minify: true,
    external: [],
  });
  return build;
}
