// What a page cannot do once all its files are inside it.
import type { Problem } from '../../support/messages/errors.js';
import { positionAt } from '../../support/values/text.js';
import { keywordOf } from './markup.js';
import type { Reference, Tag } from './page.js';

export function unfitForOneFile(references: readonly Reference[], tags: readonly Tag[], text: string): Problem[] {
  const sprites = references.filter(({ tag }) => tag.name === 'use');
  const links = references.filter(
    ({ tag, target }) => ['a', 'area'].includes(tag.name) && target.kind !== 'page' && !tag.attributes.has('download'),
  );
  const modules = references.filter(({ role }) => role === 'module');
  const handlers = modules.filter(({ tag }) => tag.attributes.has('onload'));
  const policies = modules.length > 0 ? tags.filter(blocksInlineScripts) : [];
  return [
    ...sprites.map(({ line }) => ({
      line,
      message: 'A browser takes what <use> names only from the page or from a file, and this page is to be one file.',
      hint: 'Put the symbols in the page, and name them as "#id".',
    })),
    ...links.map(({ line }) => ({
      line,
      message: 'A browser does not follow a link to a file that is inside the page, and this page is to be one file.',
      hint: 'Add download="NAME" to the link, and it saves the file.',
    })),
    ...handlers.map(({ line }) => ({
      line,
      message: 'A script that is inside the page has no load event, and this page is to be one file.',
      hint: 'Put the code of its onload at the end of the script.',
    })),
    ...policies.map(({ start }) => ({
      line: positionAt(text, start).line,
      message: 'This policy blocks scripts that are inside the page, and this page is to be one file.',
      hint: "Allow 'unsafe-inline' and data: for what the page holds, or delete the tag.",
    })),
    ...partedScripts(references, tags, text),
  ];
}

function blocksInlineScripts(tag: Tag): boolean {
  const policy = keywordOf(tag, 'http-equiv') === 'content-security-policy' ? keywordOf(tag, 'content') : '';
  const rule = /script-src [^;]*/.exec(policy) ?? /default-src [^;]*/.exec(policy);
  return rule !== null && !/unsafe-inline|nonce-/.test(rule[0]);
}

/** The module scripts become one, so nothing may choose among them or run between them. */
function partedScripts(references: readonly Reference[], tags: readonly Tag[], text: string): Problem[] {
  const scripts = references.filter(({ role, target }) => role === 'module' && target.kind === 'built');
  const [first, last] = [scripts[0], scripts.at(-1)];
  if (!first || !last) return [];
  const runsBetween = (tag: Tag): boolean =>
    tag.name === 'script' &&
    first.tag.end <= tag.start &&
    tag.end <= last.tag.start &&
    (keywordOf(tag, 'type') === 'module' || (tag.attributes.has('defer') && tag.attributes.has('src'))) &&
    !scripts.some((script) => script.tag === tag);
  const isChosen = /\{%|<%/.test(text.slice(first.tag.end, last.tag.start));
  if (!isChosen && !tags.some(runsBetween)) return [];
  const what = isChosen ? 'a template statement stands' : 'another script must run';
  return [
    {
      line: last.line,
      message: `In one file the module scripts become one, but ${what} between them.`,
      hint: 'Put them side by side, or import the others from one.',
    },
  ];
}
