import type { Task } from '../src/run.js';
import { artifact } from './artifact.js';
import { build } from './build.js';
import { bundle } from './bundle.js';
import { clean } from './clean.js';
import { explain } from './explain.js';
import { lint } from './lint.js';
import { mergeCoverage } from './merge-coverage.js';
import { npmManifest } from './npm-manifest.js';
import { registryScan } from './registry-scan.js';
import { test } from './test.js';
import { transpile } from './transpile.js';

export { registryScan };

export const TASKS: readonly Task[] = [
  registryScan,
  npmManifest,
  transpile,
  bundle,
  lint,
  build,
  test,
  artifact,
  explain,
  mergeCoverage,
  clean,
];
