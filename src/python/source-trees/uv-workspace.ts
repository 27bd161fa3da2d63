// uv's workspaces: https://docs.astral.sh/uv/concepts/projects/workspaces/
import { foldersUpTo, relativePosix } from '../../support/disk/files.js';
import { lazyLibrary } from '../../support/lazy.js';
import { dig, textsAt } from '../../support/values/json.js';
import { peekPyproject } from './pyproject.js';

const picomatch = lazyLibrary<typeof import('picomatch')>('picomatch');

/** The root of the workspace that a project is a member of. Its members share the environment there. */
export function uvWorkspaceOf(project: string): string | undefined {
  return foldersUpTo(project)
    .slice(1)
    .find((root) => {
      const workspace = dig(peekPyproject(root), 'tool', 'uv', 'workspace');
      const lists = (key: string): boolean =>
        textsAt(workspace, key).some((pattern) =>
          picomatch().isMatch(relativePosix(root, project), pattern.replace(/\/$/, '')),
        );
      return lists('members') && !lists('exclude');
    });
}
