// The heavy code that tasks call. None of it is loaded before its call, so a command pays only for what it does.
import { onDemand } from '../../src/support/lazy.js';

export const { explain: explainName } = onDemand(() => import('../../src/npm/explain.js'));
export const { writeProjectManifest } = onDemand(() => import('../../src/npm/init.js'));

export const { runOwnBuilds } = onDemand(() => import('../../src/own-build/build.js'));
export const { installForTests } = onDemand(() => import('../../src/own-build/provide.js'));
export const { buildExtensions } = onDemand(() => import('../../src/jupyterlab/build.js'));
export const { checkExtensionTypes } = onDemand(() => import('../../src/jupyterlab/typecheck.js'));

export const loadTranspiler = (): Promise<typeof import('../../src/streams/transpile.js')> =>
  import('../../src/streams/transpile.js');
export const { transpileCatalog } = onDemand(loadTranspiler);
export const { lintCatalog } = onDemand(() => import('../../src/lint/lint.js'));
export const { buildArtifacts, preloadEngine } = onDemand(() => import('../../src/bundle/build.js'));
export const { describeSizes, sizesOf } = onDemand(() => import('../../src/bundle/output/download-sizes.js'));

export const { findSuites } = onDemand(() => import('../../src/testing/suites.js'));
export const { listTests } = onDemand(() => import('../../src/testing/list-tests.js'));
export const { gate, requirePassed, runTests } = onDemand(() => import('../../src/testing/run-tests.js'));
export const { endSpareProcess, startSpareProcess } = onDemand(() => import('../../src/testing/runners/mocha.js'));
export const { clearCoverageReports, clearTestReports } = onDemand(
  () => import('../../src/testing/reports/report-files.js'),
);
export const { mergeCoverage: mergeReports, reportCoverage } = onDemand(
  () => import('../../src/testing/reports/coverage-reports.js'),
);

export const { publish, writeStats } = onDemand(() => import('../../src/publish/publish.js'));
export const { checkDestination, checkShipped, ship } = onDemand(() => import('../../src/publish/package.js'));
export const { linkExtensions } = onDemand(() => import('../../src/publish/extensions.js'));
export const { withoutExcluded } = onDemand(() => import('../../src/publish/left-out.js'));
export const { buildApiDocs } = onDemand(() => import('../../src/publish/api-docs.js'));
export const { clean: removeOurFiles } = onDemand(() => import('../../src/publish/clean.js'));

export const { watch: watchEdits } = onDemand(() => import('../../src/dev/watch.js'));
export const { serve: serveLive } = onDemand(() => import('../../src/dev/serve.js'));
export const { serveSite } = onDemand(() => import('../../src/dev/proxy/serve-site.js'));

export const { init: initProject } = onDemand(() => import('../../src/adopt/init.js'));
export const { ownRequirement } = onDemand(() => import('../../src/adopt/own-requirement.js'));
export const { migrate: migrateDeclaration } = onDemand(() => import('../../src/adopt/migrate.js'));
