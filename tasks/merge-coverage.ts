import { provideParts } from '../src/npm/tools/own-parts.js';
import type { Task } from '../src/run/run.js';
import { WheelpackError } from '../src/support/messages/errors.js';
import { registryScan } from './registry-scan.js';
import { clearCoverageReports, mergeReports, reportCoverage } from './steps/on-demand.js';

export const mergeCoverage: Task<void> = {
  name: 'merge-coverage',
  description: 'Merge the coverage of test shards into one report',
  flags: ['from', 'coverThreshold', 'coverReportDir', 'coverReportType', 'coverReportFile'],
  follows: [registryScan],
  operand: 'from',
  example: 'merge-coverage shard-1/ shard-2/ --cover-threshold 80',

  async run(run) {
    if (run.settings.from.length > 0) await clearCoverageReports(run.settings);
    const catalog = await run.need(registryScan);
    await provideParts(['coverage'], run);
    await run.claimBuildFolder();
    const shortfall = await reportCoverage(await mergeReports(catalog, run), run, {
      message: 'No coverage was measured: these reports are all empty.',
      hint: 'The run of each shard says why.',
    });
    if (shortfall) throw new WheelpackError('test', shortfall);
  },
};
