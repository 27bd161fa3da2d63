import fs from 'node:fs';
import path from 'node:path';
import { CACHE, environment, sh } from '../test/support/tools.js';

/** calmjs with the npm packages that it asks for. Undefined, with the reason printed, if it cannot run here. */
export function calmjsPeer(): { command: string; nodeModules: string } | undefined {
  try {
    const python = environment('calmjs');
    if (!python) throw new Error('it needs Python 3.9');
    const command = path.join(python, 'bin/calmjs');
    const cwd = path.join(CACHE, 'calmjs-npm');
    if (!fs.existsSync(path.join(cwd, 'node_modules/.package-lock.json'))) {
      fs.mkdirSync(cwd, { recursive: true });
      sh(command, ['npm', '--init', '-w', 'calmjs.dev', 'calmjs.webpack', 'calmjs.rjs', 'nunja'], { cwd });
      // Later versions of this reporter need a later karma, and the PhantomJS launcher throws without its binary.
      sh(
        'npm',
        ['install', '--ignore-scripts', '--legacy-peer-deps', '--no-audit', '--save-dev', 'karma-spec-reporter@0.0.26'],
        { cwd },
      );
      fs.rmSync(path.join(cwd, 'node_modules/karma-phantomjs-launcher'), { recursive: true });
    }
    return { command, nodeModules: path.join(cwd, 'node_modules') };
  } catch (error) {
    console.log(`calmjs is absent: ${error.message.split('\n')[0]}`);
    return undefined;
  }
}
