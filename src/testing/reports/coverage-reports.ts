import path from 'node:path';
import libCoverage, { type CoverageMap, type FileCoverageData } from 'istanbul-lib-coverage';
import libReport from 'istanbul-lib-report';
import reports from 'istanbul-reports';
import type { Catalog } from '../../catalog/model.js';
import { scratchFolder } from '../../run/build-folder.js';
import type { Context } from '../../run/step-context.js';
import { filesBelow, isFolder, readBytes } from '../../support/disk/files.js';
import { replaceFiles } from '../../support/disk/write.js';
import { usageError, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { dig, isObject, parseJson } from '../../support/values/json.js';
import { decodeLoosely } from '../../support/values/text.js';
import { htmlReport } from './coverage-html.js';
import { coverageReports, JSON_NAME } from './report-files.js';

const NOTHING_MEASURED: Problem = {
  message:
    'No coverage was measured: the packages have no module with a line to run, and the tests load no other script of theirs.',
  hint: 'Have the tests import the scripts. One that is read as text, or that lies in a folder such as vendor/, is not measured.',
};

/** Writes the reports, and gives the problem if a threshold is not met. `ifEmpty` says why nothing was measured. */
export function reportCoverage(
  coverageMap: CoverageMap,
  { settings, log }: Context,
  ifEmpty = NOTHING_MEASURED,
): Problem | undefined {
  const { coverThreshold, workingDir } = settings;
  // Made aside and then moved, so that an editor never reads half a report.
  const dir = scratchFolder(settings);
  const context = libReport.createContext({
    dir,
    coverageMap,
    sourceFinder: (file) => decodeLoosely(readBytes(file) ?? Buffer.alloc(0)),
  });
  const { folder, wanted } = coverageReports(settings);
  for (const [name, options] of wanted) {
    (name === 'html' ? htmlReport(options) : reports.create(name, { ...options, projectRoot: workingDir })).execute(
      context,
    );
  }
  const absolute = (text: string): string =>
    text.replace(/^SF:(.*)$/gm, (_line, file: string) => `SF:${path.resolve(workingDir, file)}`);
  replaceFiles(
    filesBelow(dir).map((name) => {
      const contents = readBytes(path.join(dir, name)) ?? Buffer.alloc(0);
      return [
        path.join(folder, name),
        contents.subarray(0, 3).toString() === 'TN:' ? absolute(contents.toString()) : contents,
      ];
    }),
  );

  const { covered, total } = coverageMap.getCoverageSummary().lines;
  if (total === 0) return coverThreshold === undefined ? void log.warn(ifEmpty) : ifEmpty;
  const percent = (100 * covered) / total;
  if (coverThreshold === undefined || percent >= coverThreshold) return undefined;
  return {
    message: `Coverage is ${Math.floor(percent * 100) / 100}% of lines, below the threshold of ${coverThreshold}%.`,
    hint: 'The report above shows the lines that no test ran.',
  };
}

/** Adds up the reports of shards. They may come from machines where the packages lay elsewhere. */
export function mergeCoverage(catalog: Catalog, { settings }: Context): CoverageMap {
  if (settings.from.length === 0) {
    throw usageError(
      'merge-coverage needs the coverage of the shards.',
      'Give each folder or coverage.json with --from.',
    );
  }
  const byLength = catalog.files.toSorted((a, b) => b.place.length - a.place.length);
  const total = libCoverage.createCoverageMap({});
  for (const given of settings.from) {
    const file = isFolder(given) ? path.join(given, JSON_NAME) : given;
    const report = parseJson(readBytes(file)?.toString() ?? 'null', file);
    if (!isObject(report) || !Object.values(report).every((data) => isObject(dig(data, 'statementMap')))) {
      throw new WheelpackError('test', {
        file,
        message: 'This is not a coverage report in JSON.',
        hint: 'Run each shard with --coverage, and keep its coverage.json.',
      });
    }
    for (const [original, data] of Object.entries(report)) {
      const here = byLength.find(({ place }) => original.replaceAll('\\', '/').endsWith(`/${place}`))?.path ?? original;
      total.addFileCoverage({ ...(data as FileCoverageData), path: here });
    }
  }
  return total;
}
