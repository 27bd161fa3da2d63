import type { Task } from '../src/run/run.js';
import { artifact } from './artifact.js';
import { build } from './build.js';
import { bundle } from './bundle.js';
import { clean } from './clean.js';
import { docs } from './docs.js';
import { explain } from './explain.js';
import { init } from './init.js';
import { lint } from './lint.js';
import { mergeCoverage } from './merge-coverage.js';
import { migrate } from './migrate.js';
import { npmManifest } from './npm-manifest.js';
import { packageTask } from './package.js';
import { registryScan } from './registry-scan.js';
import { serve } from './serve.js';
import { test } from './test.js';
import { transpile } from './transpile.js';
import { watch } from './watch.js';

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
  packageTask,
  watch,
  serve,
  explain,
  init,
  migrate,
  docs,
  mergeCoverage,
  clean,
];
