// A page may name a file of the project where we do not look for one. It would be missing, and so that is said.
import path from 'node:path';
import { isFile } from '../../support/disk/files.js';
import type { Reads } from '../../support/disk/reads.js';
import type { Problem } from '../../support/messages/errors.js';
import { positionAt } from '../../support/values/text.js';
import { IGNORE, keywordOf } from './markup.js';
import type { Page, Span, Tag } from './page.js';
import { withoutTags } from './template-tags.js';

const LIKE_A_PATH = /(?<=["'`=(,\s;])[\w.][\w./-]*\.\w{2,11}(?=["'`)?#,\s>&])/g;
const FOR_READERS = ['alt', 'title', 'download', 'placeholder', 'aria-label'];

export function unfollowedIn(
  { file, text, references }: Pick<Page, 'file' | 'text' | 'references'>,
  tags: readonly Tag[],
  reads: Reads,
): Problem[] {
  const plain = withoutTags(text);
  return tags.flatMap((tag) => {
    if (tag.attributes.has(IGNORE)) return [];
    const own = references.filter((one) => one.tag === tag);
    const known: Span[] = [
      ...own.flatMap(({ url }) => url ?? []),
      ...FOR_READERS.flatMap((name) => tag.attributes.get(name) ?? []),
    ];
    const runsAsWritten =
      tag.name === 'script' && own.length === 0 && /^(module|.*javascript)?$/.test(keywordOf(tag, 'type'));
    const part = plain.slice(tag.start, runsAsWritten ? tag.body.end : tag.body.start);
    return [...part.matchAll(LIKE_A_PATH)].flatMap(({ 0: name, index }) => {
      const [start, target] = [tag.start + index, path.join(path.dirname(file), name)];
      if (known.some((span) => span.start <= start && start < span.end) || target === file) return [];
      reads.add(target);
      if (!isFile(target)) return [];
      return {
        file,
        line: positionAt(text, start).line,
        message: `"${name}" is named where the build does not follow, so the page will not find that file.`,
        hint: `Name it in a src or href of a tag of its own, or import it in a module; a page needs an artifact. If your server supplies it, add ${IGNORE} to the tag.`,
      };
    });
  });
}
