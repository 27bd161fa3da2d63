// Runs an own build's script or command, and says in our words what became of it.
import fs from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { inBuild } from '../run/build-folder.js';
import type { Context } from '../run/step-context.js';
import { filesBelow, isFile } from '../support/disk/files.js';
import { displayPath, WheelpackError } from '../support/messages/errors.js';
import { lastLines } from '../support/values/text.js';
import { whileRunning } from './claim.js';
import { isCompilerState } from './file-kinds.js';
import type { FrontEnd } from './front-end.js';
import { archivesIn } from './inputs.js';
import type { Toolchain } from './toolchain.js';

export async function runScript(
  frontEnd: FrontEnd,
  toolchain: Toolchain,
  silent: boolean,
  context: Context,
): Promise<void> {
  const { settings, log } = context;
  const { root, folder, scripts, command } = frontEnd.build;
  const mark = inBuild(settings, 'own-build', 'entered');
  fs.mkdirSync(path.dirname(mark), { recursive: true });
  fs.rmSync(mark, { force: true });
  forgetCompilerState(path.join(folder, 'node_modules'));
  const env = {
    ...whileRunning(root, mark),
    HUSKY: '0',
    PYTHONDONTWRITEBYTECODE: '1',
    npm_config_update_notifier: 'false',
  };
  const shows = !silent && !settings.quiet;
  const onOutput = shows ? (text: string): void => log.relay(text) : undefined;
  const awaitsJobs = frontEnd.startsJobs;
  const named = [...frontEnd.afterInstall, ...scripts].map((name) => [toolchain.manager.command, 'run', name]);
  for (const words of [...named, ...(command ? [command] : [])]) {
    const line = words.join(' ');
    if (shows) log.stage('own-build', `${line}${folder === settings.workingDir ? '' : `, in ${displayPath(folder)}`}`);
    const run = (): ReturnType<Toolchain['run']> => toolchain.run(words, folder, { env, onOutput, awaitsJobs });
    const { ok, output } = await (shows ? run() : log.progress(line, run));
    if (isFile(mark)) throw frontEnd.buildsTheWheel('calls wheelpack');
    if (!ok) throw failure(frontEnd, line, stripVTControlCharacters(output), context);
  }
  // The earlier ones are set aside.
  const archive = archivesIn(settings.out).find((file) => file.endsWith('.whl'));
  if (archive !== undefined) throw frontEnd.buildsTheWheel(`writes ${displayPath(archive)}`);
}

/** With it, tsc would not write again what has been set aside. */
function forgetCompilerState(modules: string): void {
  for (const folder of ['.tmp', '.cache'].map((name) => path.join(modules, name))) {
    const files = filesBelow(folder, /-loader$|^webpack$/).filter(isCompilerState);
    for (const name of files) fs.rmSync(path.join(folder, name));
  }
}

function failure({ build }: FrontEnd, line: string, output: string, { settings }: Context): WheelpackError {
  const said = output.replace(/^(npm (error|ERR!|warn)|\s+at |> |info Visit).*\n?/gm, '').replace(/\n\s*\n/g, '\n');
  const missing =
    /(?:Cannot run |command not found: )([\w.-]+)|([\w.-]+): (?:command )?not found|'([\w.-]+)' is not recognized/.exec(
      output,
    );
  const advice: [applies: unknown, hint: string][] = [
    [
      missing,
      `Nothing installs ${missing?.slice(1).find(Boolean)}. List its package in package.json, or for a Python program in "requires" of [build-system].`,
    ],
    [
      /No module named/.test(output),
      'Install that module in the Python environment, or list it in "requires" of [build-system].',
    ],
    [
      /ERR_OSSL_EVP_UNSUPPORTED/.test(output),
      'Its webpack is older than this Node. Run again with NODE_OPTIONS=--openssl-legacy-provider in the environment.',
    ],
    [
      /requires Node|Node\.js version|bad option:|ERR_UNKNOWN_(FILE_EXTENSION|BUILTIN_MODULE)/.test(output),
      'If it needs a newer Node, say so in package.json, as "engines": { "node": ">=22" }, and wheelpack gets one.',
    ],
    [
      !settings.allowScripts && /postinstall|install script|binding|\.node\b|binary|ENOENT.*node_modules/i.test(said),
      "npm packages' install scripts have not run. If one is needed, set allow-scripts = true in [tool.wheelpack].",
    ],
  ];
  return new WheelpackError('compile', {
    ...build.placeOf(build.command ? 'command' : 'script'),
    message: `"${line}" failed, so nothing was published:\n${(lastLines(said, 20) || lastLines(output, 8) || 'It said nothing.').replace(/^/gm, '  ')}`,
    hint:
      advice.find(([applies]) => applies)?.[1] ??
      "These are the words of the project's own build. Correct it, and run again.",
  });
}
