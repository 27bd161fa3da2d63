import type { Inputs } from '../bundle/engine/bundler-job.js';
import type { TestEvent, TestPlan, TestResult } from '../runtime/testing/protocol.js';
import { Precondition } from './precondition.js';
import type { Prepared } from './prepare.js';
import { withBrowserHint } from './reports/browser-hint.js';
import { StackMapper } from './reports/stack-traces.js';
import { wantsBrowser, type Listener } from './runners/runner.js';

export interface Execution {
  readonly results: readonly TestResult[];
  /** What each batch counted, with the files that were in it. */
  readonly counts: readonly { readonly files: readonly string[]; readonly coverage: object }[];
  /** The ids of the modules that came from artifacts. */
  readonly supplied?: ReadonlySet<string>;
}

/** One batch for all files, or one for each job, or with `isolate` one for each file. */
function batchesOf(plan: TestPlan, isolate: boolean, jobs: number): TestPlan[] {
  const count = isolate ? plan.files.length : Math.min(jobs, plan.files.length);
  return Array.from({ length: count }, (_unused, batch) => ({
    ...plan,
    files: plan.files.filter((_file, index) => index % count === batch),
  }));
}

/** Runs prepared tests, and shows them through the reporter as they end. */
export async function executeTests(
  { plan, scripts }: Prepared,
  inputs: Inputs,
  isolate = inputs.context.settings.isolate,
  precondition = new Precondition(),
): Promise<Execution> {
  const { context, catalog, npm } = inputs;
  const { settings } = context;
  const inBrowser = wantsBrowser(settings);
  const [runner, { Reporter }] = await Promise.all([
    inBrowser
      ? import('./runners/karma.js').then((loaded) => loaded.runInBrowsers)
      : import('./runners/mocha.js').then((loaded) => loaded.runInNode),
    import('./reports/mocha-reporter.js'),
  ]);
  const reporter = new Reporter(settings);
  precondition.whenMet(() => reporter.start());
  const mapper = new StackMapper(scripts, catalog);
  const plans = batchesOf(plan, isolate, inBrowser ? 1 : (settings.jobs ?? 1));
  const results: TestResult[] = [];
  const counts: Execution['counts'][number][] = [];
  const supplied = new Set<string>();

  const show = (event: TestEvent, browser: string | undefined): void => {
    if (event.type === 'output') process.stdout.write(event.text);
    if (event.type === 'supplied') event.ids.forEach((id) => supplied.add(id));
    if (event.type !== 'result') return;
    const { suites, error } = event.result;
    const result = {
      ...event.result,
      suites: browser && settings.browser.length > 1 ? [browser, ...suites] : suites,
      error: error && mapper.map(inBrowser ? error : withBrowserHint(error)),
    };
    results.push(result);
    reporter.add(result);
  };
  // One lane shows as it goes. The others wait their turn, so that their lines do not mix.
  const lanes = new Map<string, { waiting: (() => void)[]; ends: number }>();
  const flush = (all: boolean): void => {
    for (const lane of lanes.values()) {
      for (const step of lane.waiting.splice(0)) step();
      if (!all && lane.ends < (inBrowser ? plans.length : 1)) return;
    }
  };
  const listener: Listener = (event, { id, browser }) => {
    const lane = lanes.get(id) ?? { waiting: [], ends: 0 };
    lanes.set(id, lane);
    lane.waiting.push(() => show(event, browser));
    if (event.type === 'end') {
      const batch = plans[inBrowser ? lane.ends : Number(id)];
      counts.push({ files: batch?.files ?? [], coverage: event.coverage ?? {} });
      lane.ends++;
    }
    flush(false);
  };
  const work = { plans, scripts, nodeModules: npm.folders, signal: precondition.signal };
  await runner(work, (event, lane) => precondition.whenMet(() => listener(event, lane)), context);
  await precondition.met();
  flush(true);
  await reporter.end();
  return { results, counts, supplied };
}
