import { findImportPackage } from '../python/source-trees/layout.js';
import { namesIn } from '../support/disk/files.js';
import { dig } from '../support/values/json.js';

/** A project that is run where it lies, and never made into a wheel. */
export function isSite(root: string, name: string, pyproject: unknown): boolean {
  const has = (file: string): boolean => namesIn(root).includes(file);
  if ([dig(pyproject, 'tool', 'uv', 'package'), dig(pyproject, 'tool', 'poetry', 'package-mode')].includes(false)) {
    return true;
  }
  if (dig(pyproject, 'build-system') !== undefined || has('setup.py')) return false;
  return has('manage.py') || dig(pyproject, 'project') === undefined || !findImportPackage(root, name);
}
