// What `own-build` declares.
import path from 'node:path';
import { isFolder, relativePosix } from '../../support/disk/files.js';
import { dig, textAt, textsAt } from '../../support/values/json.js';
import type { OwnBuild } from '../model.js';
import type { DeclarationFile } from './declaration-file.js';

const KEY = 'ownBuild';

export function ownBuildsIn(file: DeclarationFile, root: string): OwnBuild[] {
  return [file.value[KEY] ?? []].flat().map((table) => {
    const list = (key: string): string[] => [textAt(table, key) ?? textsAt(table, key)].flat();
    const relative = (key: string, given: string): string => {
      if (/^!?([a-z]:|[\\/])/i.test(given) || given.includes('\0')) {
        file.report([KEY, key], `"${given}" must be a relative path.`);
      }
      return given.replaceAll('\\', '/');
    };
    // Patterns start at the project's folder, wherever they were written.
    const patterns = (key: string): string[] =>
      list(key).map((given) =>
        relative(key, given).replace(
          /^(!?)(.*)/s,
          (_all, sign: string, rest: string) => sign + path.posix.join(relativePosix(root, file.folder), rest),
        ),
      );

    const folder = path.resolve(file.folder, relative('folder', textAt(table, 'folder') ?? '.'));
    if (!isFolder(folder)) {
      file.report(
        [KEY, 'folder'],
        `There is no folder "${textAt(table, 'folder')}".`,
        'Name the one that has the package.json.',
      );
    }
    const [scripts, command] = [list('script'), list('command')];
    if (scripts.length > 0 && command.length > 0) {
      file.report(
        [KEY, 'command'],
        '"script" and "command" exclude each other.',
        'Keep one, or give each a [[tool.wheelpack.own-build]].',
      );
    } else if (scripts.length + command.length === 0 && (dig(table, 'script') ?? dig(table, 'command')) !== undefined) {
      file.report([KEY], '"script" or "command" must name something to run.');
    }
    const outputs = patterns('outputs');
    if (outputs.some((pattern) => pattern.startsWith('!'))) {
      file.report(
        [KEY, 'outputs'],
        '"outputs" takes no pattern with !.',
        'Name what is to be shipped, or have the backend exclude the rest.',
      );
    }
    return {
      root,
      folder,
      scripts: scripts.length + command.length > 0 ? scripts : ['build'],
      command: command.length > 0 ? command : undefined,
      outputs,
      inputs: patterns('inputs'),
      placeOf: (key) => file.placeOf(key !== undefined && dig(table, key) !== undefined ? [KEY, key] : [KEY]),
    };
  });
}
