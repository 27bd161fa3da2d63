import fs from 'node:fs';
import path from 'node:path';
import { inBuild } from '../run/build-folder.js';
import { WheelpackError, type Problem } from '../support/errors.js';
import type { Settings } from '../run/options.js';
import { readBytes } from '../support/files.js';
import { formatJson, peekJson } from '../support/json.js';
import { findProgram, runProgram } from '../support/programs.js';
import { lastLines } from '../support/text.js';
import { replaceFile } from '../support/write.js';
import { describeClaims } from './claims.js';
import { MANAGERS } from './managers.js';
import { wantedBy, type InstallManifest } from './manifest.js';
import { SECTIONS, type Merged } from './merge.js';

interface Install {
  readonly manifest: InstallManifest;
  readonly merged: Merged;
  /** The last lock, whose versions are kept where they still fit. */
  readonly previous: unknown;
  readonly locked: boolean;
  readonly legacyPeers: boolean;
}

/** Runs the package manager in the build folder, and gives its lock. */
export async function runInstaller(install: Install, settings: Settings): Promise<unknown> {
  const { manifest, previous, locked, legacyPeers } = install;
  const name = settings.packageManager;
  const manager = MANAGERS[name];
  const command = findProgram(name, [path.join(settings.workingDir, 'node_modules', '.bin')]);
  if (!command) {
    const hint =
      name === 'npm'
        ? 'It comes with Node.js: install that again.'
        : `Install it (npm install --global ${name}), or leave out --package-manager.`;
    throw new WheelpackError('npm', { message: `${name} is not on the path.`, hint });
  }

  const lockFile = path.join(settings.buildDir, manager.lockFile);
  if (previous === undefined) fs.rmSync(lockFile, { force: true });
  else replaceFile(lockFile, typeof previous === 'string' ? previous : formatJson(previous));
  if (manifest.overrides) {
    replaceFile(
      inBuild(settings, 'package.json'),
      formatJson({ ...manifest, ...manager.overrides(manifest.overrides) }),
    );
  }
  // The project's .npmrc may name a private registry. It may also hold a token, so the copy does not stay.
  const npmrc = readBytes(path.join(settings.workingDir, '.npmrc'));
  fs.rmSync(inBuild(settings, '.npmrc'), { force: true });
  if (npmrc) fs.writeFileSync(inBuild(settings, '.npmrc'), npmrc, { mode: 0o600 });
  const args = manager.args({ scripts: settings.allowScripts, locked, legacyPeers }).filter((arg) => arg !== false);
  const { ok, output } = await runProgram(command, args, { cwd: settings.buildDir });
  fs.rmSync(inBuild(settings, '.npmrc'), { force: true });
  if (!ok) throw new WheelpackError('npm', explainFailure(name, output, install));
  return name === 'npm' ? peekJson(lockFile) : readBytes(lockFile)?.toString();
}

function explainFailure(manager: string, output: string, { manifest, merged }: Install): Problem {
  const said = lastLines(
    output
      .replace(/^npm (error|ERR!) ?/gm, '')
      .replace(/^(A complete log|\s+at ).*\n?/gm, '')
      .replace(/\n+/g, '\n'),
    12,
  );
  const detail = `${manager} install failed:\n${said.replace(/^/gm, '  ')}`;
  if (/ENOTFOUND|ECONNREFUSED|ECONNRESET|ETIMEDOUT|EAI_AGAIN|ENETUNREACH|ENOTCACHED|FETCH_FAIL/.test(output)) {
    return {
      message: `The npm registry cannot be reached. ${detail}`,
      hint: 'Check the network, and the registry and proxy in .npmrc. --no-install builds with what is installed.',
    };
  }
  const blamed = wantedBy(manifest).filter(
    ([name]) => output.includes(` ${name}@`) || output.includes(`'${name}@`) || output.includes(`"${name}"`),
  );
  const askers = blamed.flatMap(([name]) => [
    `"${name}" is asked for by:`,
    ...describeClaims(SECTIONS.flatMap((section) => merged[section].get(name)?.prevailing ?? [])),
  ]);
  return {
    message: [detail, ...askers].join('\n'),
    hint: 'Correct the name or version in that package.json, or override it in the package.json of your own package.',
  };
}
