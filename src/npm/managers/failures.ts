import { stripVTControlCharacters } from 'node:util';
import type { Problem } from '../../support/messages/errors.js';
import { lastLines } from '../../support/values/text.js';
import { describeClaims } from '../merging/claims.js';
import { SECTIONS, type Merged } from '../merging/merge.js';

const UNREACHABLE = /ENOTFOUND|ECONNREFUSED|ECONNRESET|ETIMEDOUT|EAI_AGAIN|ENETUNREACH|ENOTCACHED|FETCH_FAIL/;

const UNWRITABLE = /\b(EACCES|EROFS|EPERM|ENOTDIR)\b[^]*(_cacache|cache folder|\.npm\b)/;

interface Circumstances {
  /** For a cause that we do not recognise. */
  readonly hint: string;
  readonly file?: string;
  readonly merged?: Merged;
}

/** What a package manager said, with who asked for the packages that it names and what to do. */
export function explainFailure(what: string, output: string, { hint, file, merged }: Circumstances): Problem {
  const said = lastLines(
    stripVTControlCharacters(output)
      .replace(/^npm (error|ERR!) ?/gm, '')
      .replace(/^(A complete log|\s+at |Progress: |warning |\[WARN\] |info |➤ YN0013: ).*\n?/gm, '')
      .replace(/\n+/g, '\n'),
    12,
  );
  const detail = `${what} failed:\n${said.replace(/^/gm, '  ')}`;
  if (/git(\+\w+)?:|ls-remote|codeload\./.test(said) && !/EALLOW/.test(output)) {
    const advice = 'Check that git is installed and can reach that repository, or depend on a published version.';
    return { file, message: detail, hint: advice };
  }
  if (UNWRITABLE.test(output)) {
    const advice = 'Set the environment variable npm_config_cache to a folder that you can write.';
    return { message: `npm cannot write its cache. ${detail}`, hint: advice };
  }
  if (UNREACHABLE.test(output)) {
    return {
      message: `The npm registry cannot be reached. ${detail}`,
      hint: 'Check the network, and the registry and proxy in .npmrc. --no-install builds with what is installed.',
    };
  }
  const names = new Set(merged ? SECTIONS.flatMap((section) => [...merged[section].keys()]) : []);
  const askers = [...names]
    .filter((name) => [` ${name}@`, `'${name}@`, `"${name}@`, `"${name}"`].some((form) => output.includes(form)))
    .flatMap((name) => [
      `"${name}" is asked for by:`,
      ...describeClaims(SECTIONS.flatMap((section) => merged?.[section].get(name)?.prevailing ?? [])),
    ]);
  const refused = /\bEALLOW([A-Z]+)\b/.exec(output)?.[1]?.toLowerCase();
  return {
    file,
    message: [detail, ...askers].join('\n'),
    hint: refused
      ? `npm refuses such dependencies unless told otherwise. If you trust it, add the line allow-${refused}=all to your project's .npmrc.`
      : hint,
  };
}

/** For tools of ours, which no package.json of the user's asks for. */
export function explainDownload(what: string, output: string): Problem {
  const hint = 'This is downloaded once from the npm registry. Check the network, and any registry or proxy in .npmrc.';
  const problem = explainFailure(what, output, { hint });
  return UNWRITABLE.test(output) ? problem : { ...problem, hint };
}
