import assert from 'node:assert';
import { CLI } from '../test/support/tools.js';
import { Workspace } from '../test/support/workspace.js';
import { measure, type Target } from './measure.js';
import { largeEnvironment } from './workload.js';

export function benchScan(runs: number): Target[] {
  const ws = new Workspace().install(...largeEnvironment());
  const command = [process.execPath, CLI, 'registry-scan', '--json', '--package', 'dist0'];
  const figures = measure(
    '1,000 distributions',
    [
      { name: 'registry-scan', ws, command, check: (stdout) => assert.equal(JSON.parse(stdout).packages.length, 21) },
      { name: 'node -e 0', ws, command: [process.execPath, '-e', '0'] },
    ],
    3 * runs,
  );
  return [['a scan, to `node -e 0`', figures['registry-scan']?.seconds, figures['node -e 0']?.seconds, 4]];
}
