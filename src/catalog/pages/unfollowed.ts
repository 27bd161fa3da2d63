// A page may name a file where we do not look for one. The build says so, if that file will be missing.
import { positionAt } from '../../support/values/text.js';
import { IGNORE, keywordOf } from './markup.js';
import type { LooseUrl, Page, Span, Tag } from './page.js';
import { withoutTags } from './template-tags.js';

const LIKE_A_PATH = /(?<=["'`=(,\s;])\/?[\w.][\w./-]*\.\w{2,11}(?=["'`)?#,\s>&])/g;
const FOR_READERS = ['alt', 'title', 'download', 'placeholder', 'aria-label'];

export function unfollowedIn(
  { text, references }: Pick<Page, 'text' | 'references'>,
  tags: readonly Tag[],
): LooseUrl[] {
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
    return [...part.matchAll(LIKE_A_PATH)].flatMap(({ 0: url, index }) => {
      const start = tag.start + index;
      // After a template tag, it is only the end of a URL.
      const isPart = text[start - 1] !== plain[start - 1] && url.startsWith('/');
      const isKnown = known.some((span) => span.start <= start && start < span.end);
      return isPart || isKnown ? [] : { url, line: positionAt(text, start).line };
    });
  });
}
