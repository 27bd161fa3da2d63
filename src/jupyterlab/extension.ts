// What an extension's package.json says: https://jupyterlab.readthedocs.io/en/stable/extension/extension_dev.html
import path from 'node:path';
import type { OwnBuild } from '../catalog/model.js';
import { isFile, staysInside } from '../support/disk/files.js';
import { WheelpackError, type Problem } from '../support/messages/errors.js';
import {
  dig,
  entriesAt,
  isObject,
  lineOfProperty,
  readJsonFile,
  textAt,
  type JsonFile,
} from '../support/values/json.js';

export const OWN_BUILD_HINT =
  'To keep the project\'s own build, run plain "wheelpack init", which declares own-build. If [tool.wheelpack] has "jupyterlab", first undo the change that added it.';

export interface Extension {
  readonly name: string;
  readonly version: string;
  /** The Python project's folder. */
  readonly root: string;
  readonly folder: string;
  readonly manifest: JsonFile;
  readonly outputDir: string;
  /** As package.json names them, which is after tsc has run. */
  readonly main: string;
  readonly exposed: Readonly<Partial<Record<'extension' | 'mimeExtension' | 'style', string>>>;
  readonly schemaDir?: string;
  readonly themePath?: string;
  placeOf(...keys: string[]): Pick<Problem, 'file' | 'line'>;
}

export function readExtension({ root, folder }: Pick<OwnBuild, 'root' | 'folder'>): Extension {
  const file = path.join(folder, 'package.json');
  const manifest = readJsonFile(file) ?? { file, text: '', value: {} };
  const { value } = manifest;
  const placeOf = (...keys: string[]): Pick<Problem, 'file' | 'line'> => ({
    file,
    line: lineOfProperty(manifest.text, keys),
  });
  const problems: Problem[] = [];
  const report = (keys: string[], message: string, hint = 'Correct it and run again.'): undefined =>
    void problems.push({ ...placeOf(...keys), message, hint });
  const pathAt = (keys: string[], exists?: (place: string) => boolean): string | undefined => {
    const given = dig(value, ...keys) ?? false;
    if (given === false || given === '') return undefined;
    if (typeof given !== 'string') return report(keys, `"${keys.at(-1)}" must be a path.`);
    const place = path.resolve(folder, given);
    return exists?.(place) === false ? report(keys, `"${keys.at(-1)}" names ${given}, which is not there.`) : place;
  };

  const [name = '', version = ''] = [textAt(value, 'name'), textAt(value, 'version')];
  if (!/^(@[\w.~-]+\/)?[\w.~-]+$/.test(name) || !staysInside(name)) {
    report(['name'], 'An extension needs a "name" that npm would accept.');
  }
  if (version === '') report(['version'], 'An extension needs a "version".');
  const main = pathAt(['main']) ?? path.join(folder, 'index.js');
  const entry = (key: string): string | undefined =>
    dig(value, 'jupyterlab', key) === true ? main : pathAt(['jupyterlab', key]);
  const [extension, mimeExtension] = [entry('extension'), entry('mimeExtension')];
  if (extension !== undefined && extension === mimeExtension) {
    report(['jupyterlab', 'mimeExtension'], '"extension" and "mimeExtension" must be different modules.');
  }
  for (const [shared, how] of entriesAt(value, 'jupyterlab', 'sharedPackages')) {
    if (how === false || isObject(how)) continue;
    report(
      ['jupyterlab', 'sharedPackages', shared],
      `"${shared}" must be false, or a table such as { "bundled": false }.`,
    );
  }
  const style = pathAt([textAt(value, 'styleModule') === undefined ? 'style' : 'styleModule']);
  const read: Extension = {
    ...{ name, version, root, folder, manifest, main, placeOf },
    outputDir: pathAt(['jupyterlab', 'outputDir']) ?? folder,
    exposed: { ...(extension && { extension }), ...(mimeExtension && { mimeExtension }), ...(style && { style }) },
    schemaDir: pathAt(['jupyterlab', 'schemaDir']),
    themePath: pathAt(['jupyterlab', 'themePath'], isFile),
  };
  if (problems.length > 0) throw new WheelpackError('declaration', problems);
  return read;
}
