// A project's svelte.config.js, as it bears on one file.
import { createRequire } from 'node:module';
import path from 'node:path';
import { WheelpackError } from '../../support/messages/errors.js';
import { requireTool } from '../../support/tools.js';
import { probe, type Loader, type Session } from '../engine/compilation-state.js';
import { homeOf } from '../styles/home.js';

const NAMES = ['js', 'mjs', 'cjs', 'ts', 'mts'].map((ending) => `svelte.config.${ending}`);
/** These are for the build to decide. */
const OURS = ['dev', 'hmr', 'generate', 'filename', 'rootDir', 'sourcemap'];

export interface Configured {
  /** After the preprocessors. */
  readonly text: string;
  readonly options: Readonly<Record<string, unknown>>;
}

/** An npm package's components are published ready to compile. `place` names the file in the output. */
export async function applySvelteConfiguration(
  text: string,
  place: string,
  loader: Loader,
  session: Session,
): Promise<Configured> {
  const home = homeOf(loader.resourcePath, session);
  const candidates =
    home?.isNpm === false ? home.folders.flatMap((folder) => NAMES.map((name) => path.join(folder, name))) : [];
  const configuration = candidates.find((file) => probe(file, loader));
  if (!home || configuration === undefined) return { text, options: {} };

  const { npm, catalog, context } = session.inputs;
  const svelte = requireTool('svelte', 'Svelte', npm.folders);
  const setup = {
    configuration,
    compiler: createRequire(path.join(svelte, 'package.json')).resolve('svelte/compiler'),
    mode: session.job.production ? 'production' : 'development',
    folder: path.dirname(configuration),
    modules: npm.folders,
  } as const;
  const answer = await session.processes.ask('Svelte', setup, {
    file: session.originalOf(loader.resourcePath),
    place,
    text,
  });
  for (const file of answer.files) loader.addDependency(file);
  if (answer.error) {
    const { inConfiguration, ...problem } = answer.error;
    const isMissing = /Cannot find (module|package)/.test(problem.message);
    // Only the devDependencies of the project that is being built are installed.
    const isComplete = catalog.named.some((named) => named.package === home.owner) && !context.settings.production;
    if (!isMissing || isComplete) {
      const hint = isMissing
        ? "If it is an npm package, add it to the devDependencies in the project's package.json."
        : `Correct ${inConfiguration ? 'the configuration' : 'it'} and run again.`;
      throw new WheelpackError('compile', { ...problem, hint });
    }
    loader.emitWarning(session.asWarning({ ...problem, file: configuration, hint: 'Its settings are left out.' }));
  }
  return {
    text: answer.text,
    options: Object.fromEntries(Object.entries(answer.options).filter(([key]) => !OURS.includes(key))),
  };
}
