// The bundlers' errors, retold for someone who has never configured one.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { StatsError } from 'webpack';
import { extensionOf, isScript, scriptSpellings, withoutExtension } from '../../catalog/file-types.js';
import type { Problem } from '../../support/errors.js';
import { isFile, isFolder, isWithin } from '../../support/files.js';
import { didYouMean } from '../../support/suggest.js';
import { npmNameOf } from '../../support/tools.js';
import { originalPosition } from '../../transpile/source-maps.js';
import type { StagedFile } from '../../transpile/stage.js';
import { isCompiled } from '../../transpile/unit.js';
import { AS_OURS, isRelative } from '../resolve/resolver.js';
import { REPORTED, WARNING, type Session } from './compilation-state.js';

const MOST_EXPORTS_NAMED = 10;
/** Warnings that ask for nothing: a missing module inside `try` is meant to fail at run time. */
const EXPECTED_WARNING = /Module not found|Critical dependency|topLevelAwait|async\/await/;

export function explainErrors(errors: readonly StatsError[], session: Session): Problem[] {
  return errors.flatMap((error) => explain(error, session) ?? []);
}

export function explainWarnings(warnings: readonly StatsError[], session: Session): Problem[] {
  return warnings.flatMap((warning) => {
    const ours = new RegExp(`${WARNING}([\\da-f\\s│]+);`).exec(stripVTControlCharacters(warning.message))?.[1];
    if (ours) return JSON.parse(Buffer.from(ours.replace(/[\s│]/g, ''), 'hex').toString()) as Problem;
    return EXPECTED_WARNING.test(warning.message) ? [] : (explain(warning, session) ?? []);
  });
}

function explain(error: StatsError, session: Session): Problem | undefined {
  const text = stripVTControlCharacters(error.message).replace(/^\s*[×⚠] |^\s*[│╰╭├·].*?▶ |^\s*│ /gm, '');
  // A loader that is not installed has been reported by name.
  if (text.includes(REPORTED) || /Can't resolve (loader '|'[^']*-loader')/.test(text)) return undefined;
  const file = fileOf(error, session);
  const staged = file === undefined ? undefined : session.resolver.view.at(file);
  const [, line, column] =
    /^(\d+):(\d+)/.exec(error.loc ?? '') ??
    /\((\d+):(\d+)\)/.exec(text) ??
    /╭─\[(\d+):(\d+)\]/.exec(error.message) ??
    [];
  const position =
    line && staged && isCompiled(staged.source)
      ? originalPosition(staged.contents.toString(), Number(line), Number(column) + 1)
      : {};
  const where = file?.startsWith(session.folder) ? {} : session.locate({ file, ...position, message: '' });

  const missing = /Module not found:.*?(?:Can't resolve '(.*)' in '|("?\.[^"]*"?) is not exported)/s.exec(text);
  if (missing) {
    return { ...where, ...notFound((missing[1] ?? missing[2] ?? '').replace(AS_OURS, ''), staged, session, text) };
  }
  const absent = /export '(.*?)' \(.*?\) was not found in '(.*?)'(?: \((.*)\))?/.exec(text);
  if (absent) {
    return {
      ...where,
      message: `"${absent[2]}" has no export named "${absent[1]}".`,
      hint: absent[3] && exportsHint(absent[1] ?? '', absent[3].replace('possible exports: ', '').split(', ')),
    };
  }
  if (/Module parse failed/.test(text) && file && !isScript(file)) {
    const ending = extensionOf(file);
    return {
      ...where,
      message: `No loader is set for .${ending} files.`,
      hint: `Set one under [tool.wheelpack], such as loaders = { ${ending} = "text" }, or in the "wheelpack" key of the package.json.`,
    };
  }
  const lines = text
    .split('\n')
    .filter(
      (one) =>
        one.trim() && !/^\s+at |You may need an|processed with these loaders|^ \* |^\s*[|>╭╰·]|^\s*\d+ [│|]/.test(one),
    );
  const message = lines
    .slice(0, 8)
    .join('\n')
    .replace(
      /^Module (build failed|Error|Warning) \(from .*?node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+).*\):\s*/,
      '$2: ',
    )
    .replace('Module parse failed', 'Syntax error');
  return { ...where, message, hint: 'Correct it and run again.' };
}

function exportsHint(wanted: string, names: readonly string[]): string {
  const more = names.length > MOST_EXPORTS_NAMED ? ` and ${names.length - MOST_EXPORTS_NAMED} more` : '';
  return (more && didYouMean(wanted, names)) || `It has: ${names.slice(0, MOST_EXPORTS_NAMED).join(', ')}${more}.`;
}

function fileOf({ moduleIdentifier }: StatsError, { inputs }: Session): string | undefined {
  const text = moduleIdentifier?.replace(/\0|\u200b/g, '');
  const start = text?.lastIndexOf(inputs.context.settings.buildDir) ?? -1;
  const resource =
    start >= 0
      ? text?.slice(start)
      : text
          ?.split('!')
          .at(-1)
          ?.replace(/^[\w/]+\|/, '');
  return resource?.replace(/[?|][^/\\]*$/, '');
}

function notFound(
  request: string,
  importer: StagedFile | undefined,
  { resolver, inputs, job }: Session,
  text: string,
): Pick<Problem, 'message' | 'hint'> {
  const message = `Cannot find the module "${request}".`;
  const place = isRelative(request)
    ? path.posix.join(path.posix.dirname(importer?.source.place ?? ''), request)
    : request;
  const namesOf = ({ source }: StagedFile): string[] => [source.id, source.place, withoutExtension(source.place)];
  const hidden = inputs.stage.files.find((staged) => namesOf(staged).includes(place))?.source;
  const otherCase = inputs.stage.files.find((staged) =>
    namesOf(staged).some((name) => name.toLowerCase() === place.toLowerCase()),
  )?.source;
  const alias = [...job.sharing.aliases].find(([, target]) => target === request);
  const name = npmNameOf(request);
  const ids = [...resolver.view.byId.values()].flatMap(({ source }) => [source.id, source.place]);

  if (hidden?.testOnly) {
    return {
      message,
      hint: 'It belongs to the tests, which never go into an artifact. Move what both need into a module.',
    };
  }
  if (hidden) {
    return {
      message,
      hint: `It is in ${hidden.package}, which this artifact does not take in. Require that package, or check --sourcepath-method.`,
    };
  }
  if (otherCase) {
    return {
      message,
      hint: `It differs only in letter case from ${otherCase.place}. Spell it as the file is spelled.`,
    };
  }
  if (alias) {
    const by = inputs.npm.merged.aliases.get(alias[0])?.prevailing[0]?.by.name;
    return {
      message: `${by} makes "${alias[0]}" an alias of "${request}", which is not in node_modules.`,
      hint: 'Correct the alias, or add its npm package to the dependencies.',
    };
  }
  const owner = inputs.catalog.packages.find((one) => one.name === importer?.source.package);
  const onDisk = path.resolve(path.dirname(importer?.source.path ?? ''), request);
  if (
    isRelative(request) &&
    owner?.project &&
    !isWithin(onDisk, owner.project.root) &&
    scriptSpellings(onDisk).some(isFile)
  ) {
    return {
      message: `"${request}" lies outside the project, where no wheel or sdist of it could follow.`,
      hint: 'Move it into the project, or make it an npm dependency: "name": "file:../its/folder".',
    };
  }
  if (isRelative(request) || (request !== name && ids.some((id) => id.startsWith(`${name}/`)))) {
    return { message, hint: didYouMean(place, ids) ?? 'Check the path. wheelpack registry-scan lists the modules.' };
  }
  if (isBuiltin(request)) {
    return {
      message,
      hint: 'It is part of Node, which browsers do not have. Use an npm package that does the same, under an alias.',
    };
  }
  if (/is not exported/.test(text) || resolver.nodeModules.some((folder) => isFolder(path.join(folder, name)))) {
    return { message, hint: 'The npm package is installed, but offers no such file.' };
  }
  const declared = inputs.npm.merged.dependencies.has(name) || inputs.npm.merged.devDependencies.has(name);
  if (declared && !inputs.context.settings.install) {
    return { message, hint: 'It is not installed. Run without --no-install.' };
  }
  const inPython = owner?.node.distribution.requirementsUnknown
    ? 'run pip install -e . so that its requirements are known'
    : 'require that package';
  return {
    message,
    hint: `If it is an npm package, add "${name}" to the dependencies in the package's package.json. If it is from a Python package, ${inPython}.`,
  };
}
