// What `jupyterlab` declares. An extension is built in place, and from there on is treated as an own build's outputs.
import path from 'node:path';
import { isFile, isWithin, relativePosix } from '../../support/disk/files.js';
import { isObject, readJsonFile, textAt, textsAt } from '../../support/values/json.js';
import type { OwnBuild } from '../model.js';
import type { DeclarationFile } from './declaration-file.js';

const KEY = 'jupyterlab';

export function extensionsDeclaredIn(file: DeclarationFile, root: string): OwnBuild[] {
  return [textAt(file.value, KEY) ?? textsAt(file.value, KEY)].flat().flatMap((given) => {
    const refuse = (message: string, hint: string): never[] => (file.report([KEY], message, hint), []);
    const manifest = path.resolve(file.folder, given.replaceAll('\\', '/'));
    if (path.isAbsolute(given) || path.basename(manifest) !== 'package.json' || !isFile(manifest)) {
      return refuse(`"${given}" must be the relative path of a package.json.`, 'Name the one of the extension.');
    }
    const folder = path.dirname(manifest);
    const declared = readJsonFile(manifest)?.value[KEY];
    const outputDir = textAt(declared, 'outputDir');
    if (!isObject(declared) || outputDir === undefined) {
      return refuse(
        `${given} declares no prebuilt extension.`,
        'Give it "jupyterlab": { "extension": true, "outputDir": "PACKAGE/labextension" }.',
      );
    }
    const output = path.resolve(folder, outputDir);
    if (!isWithin(output, root) || isWithin(folder, output)) {
      return refuse(
        `The outputDir of ${given}, "${outputDir}", must be a folder of its own inside the project.`,
        'Set it to one such as PACKAGE/labextension.',
      );
    }
    return {
      ...{ root, folder, isExtension: true, scripts: [] },
      outputs: [relativePosix(root, output)],
      // What it reads is known exactly, and all of it belongs in an sdist.
      inputs: ['**'],
      placeOf: () => file.placeOf([KEY]),
    };
  });
}
