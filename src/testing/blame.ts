// Finds the step of a build that makes tests fail, by running them without it.
import type { Artifact } from '../bundle/artifact.js';
import type { Inputs } from '../bundle/engine/bundler-job.js';
import type { Problem } from '../support/messages/errors.js';
import { unique } from '../support/values/collections.js';
import { Stage } from '../transpile/stage.js';
import { NO_REPORTER } from './reports/mocha-reporter.js';
import { describeSteps, isFinished, testedScripts } from './shipped.js';
import { isSubject } from './subjects.js';

/** Undefined if the tests fail on the sources too. */
export async function blameSteps(
  inputs: Inputs,
  built: readonly Artifact[],
  passOn: (inputs: Inputs, built: readonly Artifact[]) => Promise<boolean>,
): Promise<Problem | undefined> {
  const finished = testedScripts(built).filter(isFinished);
  if (finished.length === 0) return undefined;
  inputs.context.log.stage('test', 'again, to see whether the build is the cause');
  const plain = forTrials(inputs);
  if (!(await passOn(plain, []))) return undefined;

  // An entry makes the tests run on an artifact's modules, and not on its bytes.
  const passWith = (change: Partial<Artifact>): Promise<boolean> =>
    passOn(
      plain,
      finished.map((artifact) => ({ ...artifact, entry: '', ...change })),
    );
  const names = finished.map(({ name }) => name).join(', ');
  if (built.some(isSubject) && (await passWith({}))) {
    return {
      message: 'The tests pass on the sources, and fail only on the finished artifact.',
      hint: 'It runs all its modules as it loads and, if minified, holds the production builds of its libraries. With an entry, it is tested without either.',
    };
  }
  const steps = unique(finished.map(describeSteps)).join(', or ');
  const message = `The tests pass on the sources, and fail only once the code is ${steps}, as in ${names}.`;
  if (finished.some(({ keepNames }) => !keepNames) && (await passWith({ keepNames: true }))) {
    const hint =
      'That renames classes and functions. Set keep-names = true under [tool.wheelpack], or pass --keep-names: the tests pass with it.';
    return { message, hint };
  }
  const [minifies, lowers] = [finished.some(({ minify }) => minify), finished.some(({ target }) => target?.length)];
  const isMinifier = minifies && (!lowers || (await passWith({ minify: false })));
  const way = isMinifier ? 'build without minify' : 'choose a newer target';
  return { message, hint: `Look for code that reads the text of a function, or ${way}.` };
}

/** Trials leave no reports, and start from sources that no `--target` has lowered. */
function forTrials(inputs: Inputs): Inputs {
  const { catalog, stage } = inputs;
  const { settings, log, memory } = inputs.context;
  const changes = { reporter: NO_REPORTER, junit: undefined, coverage: false, target: [] };
  const context = { settings: { ...settings, ...changes }, log, memory };
  if (!settings.given.has('target')) return { ...inputs, context };
  const listed = stage.files.filter(({ standing }) => standing === 'listed').map(({ source }) => source);
  return { ...inputs, context, stage: new Stage([], listed, catalog, context) };
}
