// calmjs's setup() keywords. They reach the metadata folder only if calmjs is installed where the package is built,
// and pip builds in an environment of its own. So they are also read from setup.py, where that can be found.
import path from 'node:path';
import type { Distribution } from '../../python/distribution.js';
import { localOrigin } from '../../python/environments/editable.js';
import { readLoosely } from '../../python/environments/site.js';
import { readPyproject } from '../../python/source-trees/pyproject.js';
import { readSetupCall, type SetupCall } from '../../python/source-trees/setup-call.js';
import { isSourceTree, nameInPyproject } from '../../python/source-trees/source-tree.js';
import { normalizeName } from '../../python/standards/names.js';
import { inBuild, isOurBuildFolder } from '../../run/build-folder.js';
import type { Settings } from '../../run/options.js';
import { isFile, isFolder } from '../../support/disk/files.js';
import { displayPath, WheelpackError, type Problem } from '../../support/messages/errors.js';
import { isObject, parseJson, readJsonFile, textAt, type JsonFile } from '../../support/values/json.js';
import { lineOf, readText } from '../../support/values/text.js';

/** Each keyword, and the file that calmjs makes of it. */
const FILES = {
  package_json: 'package.json',
  extras_calmjs: 'extras_calmjs.json',
  extras_calmjs_scss: 'extras_calmjs_scss.json',
  calmjs_module_registry: 'calmjs_module_registry.txt',
  calmjs_scss_module_registry: 'calmjs_scss_module_registry.txt',
} as const;
export type Keyword = keyof typeof FILES;
export const KEYWORDS = Object.keys(FILES) as Keyword[];

interface Script extends SetupCall {
  /** Its source tree or sdist. */
  readonly source: string;
  readonly file: string;
  readonly text: string;
  /** It may have been edited since the metadata was written, and it is what counts. */
  readonly live: boolean;
}

export class SetupKeywords {
  private readonly scripts = new Map<Distribution, Script | undefined>();

  /** With `projectsWin`, a project's setup.py counts even for a copy that was installed from elsewhere. */
  constructor(
    private readonly settings: Settings,
    private readonly python: string | undefined,
    private readonly projectsWin: boolean,
  ) {}

  json(distribution: Distribution, keyword: Keyword): JsonFile | undefined {
    const script = this.scriptWith(distribution, keyword);
    if (!script) {
      const file = inMetadata(distribution, keyword);
      return file === undefined ? undefined : readJsonFile(file);
    }
    const { file, text, values } = script;
    const given = values[keyword];
    const line = lineOf(text, keyword);
    try {
      const value = typeof given === 'string' ? parseJson(given, file) : given;
      // Lines are found by keys as JSON quotes them.
      if (isObject(value)) return { file, text: text.replaceAll("'", '"'), value };
    } catch {
      // A line of the string is not one of the file, so it is reported below.
    }
    throw new WheelpackError('declaration', {
      file,
      line,
      message: `${keyword} must be a dict, or one as valid JSON.`,
    });
  }

  names(distribution: Distribution, keyword: Keyword): string[] | undefined {
    const script = this.scriptWith(distribution, keyword);
    const file = inMetadata(distribution, keyword);
    const text = script ? [script.values[keyword]].flat().join('\n') : file && readText(file);
    return text?.replace(/#.*/g, '').split(/\s+/).filter(Boolean);
  }

  /** Keywords that its setup.py has, and whose values we do not. */
  unread(distribution: Distribution): Problem | undefined {
    const script = this.scriptOf(distribution);
    const lost = KEYWORDS.filter((keyword) => script?.unread.includes(keyword) && !inMetadata(distribution, keyword));
    if (!script || !lost[0]) return undefined;
    return {
      package: distribution.name,
      file: script.file,
      line: lineOf(script.text, lost[0]),
      message: `Left out: ${lost.join(', ')}. Only running setup.py would tell the value, and the install did not record it.`,
      hint: `Write the value out in setup.py, or install the package with calmjs at hand:\n  pip install calmjs wheel "setuptools<81" && pip install --no-build-isolation ${script.live ? '-e ' : ''}${asArgument(script.source)}`,
    };
  }

  /** For a calmjs package with no trace of any keyword, and no setup.py to look in. */
  perhapsLost(distribution: Distribution): Problem | undefined {
    const { name, sourceRoot, entryPoints } = distribution;
    const traced = sourceRoot ?? this.scriptOf(distribution) ?? KEYWORDS.find((one) => inMetadata(distribution, one));
    if (traced || !isForCalmjs(distribution)) return undefined;
    const styles = entryPoints.some(({ group }) => group === 'calmjs.scss') ? ', extras_calmjs_scss' : '';
    return {
      package: name,
      message: `The install has no package_json, extras_calmjs${styles} or calmjs_module_registry: pip drops these setup() keywords unless calmjs is there when it builds.`,
      hint: 'Get its source, install that with "pip install ./FOLDER", and keep the folder: they are then read from its setup.py.',
    };
  }

  private scriptWith(distribution: Distribution, keyword: Keyword): Script | undefined {
    const script = this.scriptOf(distribution);
    return script?.values[keyword] !== undefined && (script.live || !inMetadata(distribution, keyword))
      ? script
      : undefined;
  }

  private scriptOf(distribution: Distribution): Script | undefined {
    if (!this.scripts.has(distribution)) this.scripts.set(distribution, this.findScript(distribution));
    return this.scripts.get(distribution);
  }

  private findScript(distribution: Distribution): Script | undefined {
    const { name, sourceRoot, metadataFolder = '' } = distribution;
    if (isCalmjsItself(distribution)) return undefined;
    if (sourceRoot !== undefined && !this.projectsWin) return this.read(sourceRoot, true);
    const recorded = KEYWORDS.some((keyword) => inMetadata(distribution, keyword));
    if (recorded && !this.projectsWin) return undefined;

    const isNamed = (script: Script | undefined, ifNameless: boolean): script is Script => {
      const stated = script && (textAt(script.values, 'name') ?? nameInTree(script.source));
      return (
        script !== undefined && (stated === undefined ? ifNameless : normalizeName(stated) === normalizeName(name))
      );
    };
    const { project, workingDir } = this.settings;
    const forCalmjs = isForCalmjs(distribution);
    for (const root of !forCalmjs ? [] : project.length > 0 ? project : [sourceRoot ?? workingDir]) {
      const script = this.read(root, this.projectsWin);
      if (isNamed(script, false)) return script;
    }
    if (sourceRoot !== undefined) return this.read(sourceRoot, true);
    // The folder may hold another project by now.
    const origin = localOrigin(metadataFolder);
    const script = origin && (forCalmjs || isFolder(origin)) ? this.read(origin, this.projectsWin) : undefined;
    return isNamed(script, true) ? script : undefined;
  }

  private read(source: string, live: boolean): Script | undefined {
    const { settings, python } = this;
    const isTree = isFolder(source);
    const file = isTree ? path.join(source, 'setup.py') : source;
    if (isTree ? !isSourceTree(source) : !isFile(file) || file.endsWith('.whl')) return undefined;
    const text = isTree ? (readLoosely(file) ?? '') : '';
    const named = KEYWORDS.filter((keyword) => new RegExp(`\\b${keyword}\\b`).test(text));
    const common = { source, file, text, live };
    if (isTree && named.length === 0) return { ...common, values: {}, unread: [] };
    // A scan alone makes no build folder.
    const cache = isOurBuildFolder(settings) && isFolder(settings.buildDir) ? inBuild(settings, 'cache') : undefined;
    const call = python === undefined ? undefined : readSetupCall(source, ['name', ...KEYWORDS], python, cache);
    return call || isTree ? { ...common, values: {}, unread: named, ...call } : undefined;
  }
}

function inMetadata({ metadataFolder }: Distribution, keyword: Keyword): string | undefined {
  return [metadataFolder ?? []]
    .flat()
    .map((folder) => path.join(folder, FILES[keyword]))
    .find(isFile);
}

/** Their npm dependencies are calmjs's own tools, which ours replace. */
export function isCalmjsItself({ name }: Distribution): boolean {
  return /^calmjs(-(dev|webpack|rjs|sassy|parse|types|bower))?$/.test(normalizeName(name));
}

export function isForCalmjs({ entryPoints }: Distribution): boolean {
  return entryPoints.some(({ group }) => /^(calmjs|nunja)\./.test(group));
}

function nameInTree(source: string): string | undefined {
  if (!isFolder(source)) return undefined;
  const configured = /^\[metadata\][^[]*?^name\s*[=:]\s*(\S+)/m.exec(readLoosely(path.join(source, 'setup.cfg')) ?? '');
  return nameInPyproject(readPyproject(source)) ?? configured?.[1];
}

/** pip takes a bare word for the name of a package. */
function asArgument(source: string): string {
  const shown = displayPath(source);
  const word = path.isAbsolute(shown) || shown === '.' ? shown : `./${shown}`;
  return /\s/.test(word) ? `"${word}"` : word;
}
