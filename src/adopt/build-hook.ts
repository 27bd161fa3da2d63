// `init --build-hook`: puts wheelpack.backend in front of the project's own backend.
import { hasBuildHook, OUR_BACKEND } from '../python/source-trees/backends.js';
import { tomlString } from '../python/source-trees/pyproject.js';
import type { PyprojectText } from '../python/source-trees/pyproject-edits.js';
import { NAME, normalizeName } from '../python/standards/names.js';
import { dig, textAt, textsAt } from '../support/values/json.js';
import { testimonyOf } from './own-build/hooks.js';

const TABLE = 'build-system';

function requirementOnUs(pyproject: unknown): string | undefined {
  return textsAt(pyproject, TABLE, 'requires').find((one) => normalizeName(NAME.exec(one)?.[0] ?? '') === 'wheelpack');
}

export function addBuildHook(pyproject: PyprojectText, requirement: string): void {
  const { value } = pyproject;
  // Installers would look for our backend in those folders, and nowhere else.
  if (dig(value, TABLE, 'backend-path') !== undefined) {
    const folders = textsAt(value, TABLE, 'backend-path').map(tomlString);
    pyproject.removeList(TABLE, 'backend-path');
    pyproject.addToList({ table: 'tool.wheelpack', key: 'backend-path', items: folders });
  }
  const items = [
    ...(dig(value, TABLE, 'requires') === undefined ? ['setuptools'] : []),
    ...(requirementOnUs(value) === undefined ? [requirement] : []),
  ];
  pyproject.addToList({ table: TABLE, key: 'requires', items: items.map(tomlString) });
  if (hasBuildHook(value)) return;

  const own = textAt(value, TABLE, 'build-backend');
  if (own === undefined) return pyproject.addKey(TABLE, 'build-backend', tomlString(OUR_BACKEND));
  pyproject.replaceString(TABLE, 'build-backend', tomlString(OUR_BACKEND));
  const isStated = dig(value, 'tool', 'wheelpack', 'backend') !== undefined;
  pyproject[isStated ? 'replaceString' : 'addKey']('tool.wheelpack', 'backend', tomlString(own));
}

/** What the user must know about the wheels that other tools build. */
export function describeBuildHook(root: string, pyproject: unknown): string[] {
  if (!hasBuildHook(pyproject)) {
    // A hook of its own builds the front end for them already.
    if (testimonyOf(root, pyproject).scripts.length > 0) return [];
    return [
      'Only "wheelpack package" makes a complete wheel: pip, uv and build would leave the artifacts out, or ship old ones.',
      'To have them build the artifacts too: wheelpack init --build-hook',
    ];
  }
  return /@\s*file:/.test(requirementOnUs(pyproject) ?? '')
    ? ['[build-system] requires wheelpack from a path on this machine. For others to build, put its URL there.']
    : [];
}
