// Why an import leads nowhere. Where the file exists, the message must not say that it cannot be found.
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { isScript, isTypeDeclaration, scriptSpellings, withoutExtension } from '../../catalog/file-types.js';
import { isFile, isFolder, isWithin, namesIn } from '../../support/disk/files.js';
import type { Problem } from '../../support/messages/errors.js';
import { didYouMean } from '../../support/messages/suggest.js';
import { npmNameOf } from '../../support/tools.js';
import type { StagedFile } from '../../transpile/staged-file.js';
import { isRelative } from '../resolve/resolver.js';
import type { Session } from './compilation-state.js';

type Reason = Pick<Problem, 'message' | 'hint'>;

export function notFound(
  request: string,
  file: string | undefined,
  { resolver, inputs, job }: Session,
  text: string,
): Reason {
  const importer = resolver.view.at(file ?? '');
  const message = `Cannot find the module "${request}".`;
  const place = isRelative(request)
    ? path.posix.join(path.posix.dirname(importer?.source.place ?? ''), request)
    : request;
  const namesOf = ({ source }: StagedFile): string[] => [
    source.id,
    source.place,
    ...(isScript(source.place) ? [withoutExtension(source.place)] : []),
  ];
  const hidden = inputs.stage.files.find((staged) => namesOf(staged).includes(place))?.source;
  const otherCase = inputs.stage.files.find((staged) =>
    namesOf(staged).some((name) => name.toLowerCase() === place.toLowerCase()),
  )?.source;
  const alias = [...job.sharing.aliases].find(([, target]) => target === request);
  const name = npmNameOf(request);
  const ids = [...resolver.view.byId.values()].flatMap(({ source }) => [source.id, source.place]);

  if (hidden?.testOnly) {
    return {
      message: `"${request}" belongs to the tests, which never go into an artifact.`,
      hint: 'Move what both need into a module.',
    };
  }
  if (hidden) {
    return {
      message: `"${request}" is in ${hidden.package}, which this artifact does not take in.`,
      hint: 'Require that package, or check --sourcepath-method.',
    };
  }
  if (otherCase) {
    return {
      message: `"${request}" differs only in letter case from ${otherCase.place}.`,
      hint: 'Spell it as the file is spelled.',
    };
  }
  if (alias) {
    const by = inputs.npm.merged.aliases.get(alias[0])?.prevailing[0]?.by.name;
    return {
      message: `${by} makes "${alias[0]}" an alias of "${request}", which is not in node_modules.`,
      hint: 'Correct the alias, or add its npm package to the dependencies.',
    };
  }
  if (request.startsWith('/')) {
    return { message, hint: 'A path with a first slash starts at the root of a page. Check it, or make it relative.' };
  }
  const owner = inputs.catalog.packages.find((one) => one.name === importer?.source.package);
  const onDisk = path.resolve(path.dirname(importer?.source.path ?? file ?? ''), request);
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
  const installed = resolver.nodeModules.map((folder) => path.join(folder, name)).find(isFolder);
  const target = isRelative(request) ? onDisk : installed && path.join(installed, request.slice(name.length));
  if (target && /is not (exported|defined by)/.test(text) && scriptSpellings(target).some(isFile)) {
    return {
      message: `The "exports" of the npm package ${name} do not offer "${request}", though the file is there.`,
      hint: `Import what the package offers, or reach the file under [tool.wheelpack]: aliases = { "${request}" = "${request}" }.`,
    };
  }
  const missed = target && nearMiss(request, target);
  if (missed) return missed;
  if (isRelative(request) && isFile(onDisk)) {
    return {
      message: `"${request}" is there, but is none of the files that its package declares.`,
      hint: 'Declare it, or move it beside the modules. wheelpack registry-scan lists them.',
    };
  }
  if (isRelative(request) || (request !== name && ids.some((id) => id.startsWith(`${name}/`)))) {
    const others = ids.filter((id) => id !== importer?.source.id && id !== importer?.source.place);
    return { message, hint: didYouMean(place, others) ?? 'Check the path. wheelpack registry-scan lists the modules.' };
  }
  if (isBuiltin(request)) {
    return {
      message,
      hint: 'It is part of Node, which browsers do not have. Use an npm package that does the same, under an alias.',
    };
  }
  if (/is not exported/.test(text) || installed) {
    return { message, hint: 'The npm package is installed, but offers no such file.' };
  }
  const declared = inputs.npm.merged.dependencies.has(name) || inputs.npm.merged.devDependencies.has(name);
  if (declared && !inputs.context.settings.install) {
    return { message, hint: 'It is not installed. Run without --no-install.' };
  }
  const inPython = owner?.node.distribution.requirementsUnknown
    ? 'run pip install -e . so that its requirements are known'
    : 'require that package and install it';
  return {
    message,
    hint: `If it is an npm package, add "${name}" to the dependencies in the package's package.json. If it is from a Python package, ${inPython}.`,
  };
}

/** For a request that misses a file or folder that is there, at `target`. */
function nearMiss(request: string, target: string): Reason | undefined {
  const names = namesIn(path.dirname(target)).filter((name) => name.startsWith(`${path.basename(target)}.`));
  const other = names.find((name) => !isTypeDeclaration(name) && withoutExtension(name) === path.basename(target));
  if (other !== undefined) {
    const message = `"${request}" leaves out the ending of ${other}, which only a script of yours or JSON may.`;
    return { message, hint: `Write "${request}${path.extname(other)}".` };
  }
  if (names.some(isTypeDeclaration) || (isTypeDeclaration(target) && isFile(target))) {
    return { message: `"${request}" holds only types, and no code.`, hint: 'Write "import type".' };
  }
  if (!isFolder(target)) return undefined;
  const scripts = namesIn(target).filter(isScript).slice(0, 4);
  return {
    message: `"${request}" is a folder with no index or main script.`,
    hint: `Import a file in it${scripts.length > 0 ? `, such as ${scripts.join(', ')}` : ''}.`,
  };
}
