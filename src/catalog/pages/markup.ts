// Finds where HTML names files. Only positions are taken from the parser, so that the text can stay as it was written.
import type { DefaultTreeAdapterTypes as Tree } from 'parse5';
import { lazyLibrary } from '../../support/lazy.js';
import { positionAt } from '../../support/values/text.js';
import type { Attribute, Mention, Tag } from './page.js';
import { hasTags, PRINTED, withoutTags } from './template-tags.js';
import { decodePath, isLocal, urlsInCss, urlsInImportMap, urlsInSrcset, type UrlSpan } from './urls.js';

const parse5 = lazyLibrary<typeof import('parse5')>('parse5');

/** Vite's way to say that a tag's files are someone else's to serve. */
export const IGNORE = 'vite-ignore';

const FILE_ATTRIBUTES = new Map(
  Object.entries({
    audio: ['src'],
    embed: ['src'],
    image: ['href', 'xlink:href'],
    img: ['src', 'srcset'],
    input: ['src'],
    object: ['data'],
    source: ['src', 'srcset'],
    track: ['src'],
    use: ['href', 'xlink:href'],
    video: ['src', 'poster'],
  }),
);
const LINK_ATTRIBUTES = new Map(Object.entries({ a: 'href', area: 'href', iframe: 'src' }));
const FILE_RELATIONS = /^(.*icon|apple-touch-.*|manifest|preload)$/;
const FILE_METAS = /^(og:(image|audio|video)(:(secure_)?url)?|twitter:image|msapplication-(\w*(image|logo)|config))$/;
const CLASSIC_TYPES = /^((text|application)\/(x-)?(java|ecma)script)?$/;

export interface Markup {
  readonly tags: readonly Tag[];
  readonly mentions: readonly Mention[];
  readonly headEnd: number | undefined;
}

export function readMarkup(text: string): Markup {
  const plain = withoutTags(text).replace(/^\ufeff/, ' ');
  const tags = new Map<number, Tag>();
  const visit = (node: Tree.Node): void => {
    const tag = 'tagName' in node && tagOf(node, text);
    // The parser repeats an element that was left open.
    if (tag) tags.set(tag.start, tag);
    if ('content' in node) visit(node.content);
    if ('childNodes' in node) node.childNodes.forEach(visit);
  };
  // Without scripting, what lies in <noscript> is markup too.
  visit(parse5().parse(plain, { sourceCodeLocationInfo: true, scriptingEnabled: false }));
  const all = [...tags.values()].sort((a, b) => a.start - b.start);
  return {
    tags: all,
    mentions: all.filter(({ attributes }) => !attributes.has(IGNORE)).flatMap((tag) => mentionsIn(tag, text, plain)),
    headEnd: headEndIn(plain),
  };
}

/** With scripting, or a picture in a `<noscript>` would end the head. Its tags are optional. */
function headEndIn(plain: string): number | undefined {
  const elementsIn = (node?: Tree.ParentNode): Tree.Element[] =>
    node?.childNodes.filter((one) => 'tagName' in one) ?? [];
  const [head] = elementsIn(elementsIn(parse5().parse(plain, { sourceCodeLocationInfo: true }))[0]);
  return head?.sourceCodeLocation?.endTag?.startOffset ?? elementsIn(head).at(-1)?.sourceCodeLocation?.endOffset;
}

function tagOf({ tagName, sourceCodeLocation: place }: Tree.Element, text: string): Tag | undefined {
  if (!place?.startTag) return undefined;
  const attributes = Object.entries(place.attrs ?? {}).map(([name, { startOffset: start, endOffset: end }]) => {
    const [lead = '', quote = ''] = /^[^=]*=\s*(["']?)/.exec(text.slice(start, end)) ?? [];
    const valueStart = lead ? start + lead.length : end;
    const attribute: Attribute = { start, end, valueStart, value: text.slice(valueStart, end - quote.length) };
    return [name, attribute] as const;
  });
  const opened = place.startTag.endOffset;
  return {
    name: tagName,
    start: place.startOffset,
    end: place.endTag?.endOffset ?? opened,
    attributes: new Map(attributes),
    body: { start: opened, end: place.endTag?.startOffset ?? opened },
  };
}

/** An attribute that holds keywords. */
export function keywordOf({ attributes }: Tag, name: string): string {
  return attributes.get(name)?.value.trim().toLowerCase() ?? '';
}

export function isClassic(tag: Tag): boolean {
  return tag.name === 'script' && CLASSIC_TYPES.test(keywordOf(tag, 'type'));
}

function mentionsIn(tag: Tag, text: string, plain: string): Mention[] {
  const mention = (role: Mention['role'], offset: number, span: UrlSpan): Mention[] => {
    const start = offset + span.start;
    const [written = '', suffix = ''] = text.slice(start, offset + span.end).split(/(?=\?|(?<![&{])#)(.*)/s);
    const end = start + written.length;
    // A template decides on this one: Mako and string.Template with a dollar sign.
    if (written !== plain.slice(start, end) || written.includes(PRINTED) || /\$\{|^\$|%\(/.test(written)) return [];
    const decoded = decodeEntities(written).replace(/^%BASE_URL%\/?/, '/');
    if (!isLocal(decoded)) return [];
    const url = { start, end, path: decodePath(decoded), suffix };
    return [{ role: span.isImport ? 'stylesheet' : role, tag, url, line: positionAt(text, start).line }];
  };
  const inAttribute = (name: string, role: Mention['role']): Mention[] => {
    const { value = '', valueStart = 0 } = tag.attributes.get(name) ?? {};
    // A statement there may choose between URLs, or print the start of one.
    if (name.endsWith('srcset') && hasTags(value)) return [];
    const whole = { start: value.length - value.trimStart().length, end: value.trimEnd().length };
    const spans = name === 'style' ? urlsInCss(value) : name.endsWith('srcset') ? urlsInSrcset(value) : [whole];
    return spans.flatMap((span) => mention(role, valueStart, span));
  };

  if (tag.name === 'script') {
    const type = keywordOf(tag, 'type');
    if (type === 'importmap') {
      const map = text.slice(tag.body.start, tag.body.end);
      return urlsInImportMap(map).flatMap((span) => mention('mapped', tag.body.start, span));
    }
    if (type !== 'module') return isClassic(tag) ? inAttribute('src', 'classic') : [];
    if (tag.attributes.has('src')) return inAttribute('src', 'module');
    const isEmpty = text.slice(tag.body.start, tag.body.end).trim() === '';
    return isEmpty ? [] : [{ role: 'module', tag, line: positionAt(text, tag.body.start).line }];
  }
  if (tag.name === 'style') {
    return urlsInCss(text.slice(tag.body.start, tag.body.end)).flatMap((span) => mention('file', tag.body.start, span));
  }
  if (tag.name === 'link') return [...inAttribute('href', roleOfLink(tag)), ...inAttribute('imagesrcset', 'file')];
  if (tag.name === 'meta') {
    return FILE_METAS.test(keywordOf(tag, 'property') || keywordOf(tag, 'name')) ? inAttribute('content', 'file') : [];
  }
  return [
    ...(FILE_ATTRIBUTES.get(tag.name) ?? []).flatMap((name) => inAttribute(name, 'file')),
    ...inAttribute(LINK_ATTRIBUTES.get(tag.name) ?? '', 'link'),
    ...inAttribute('style', 'file'),
  ];
}

function roleOfLink(tag: Tag): Mention['role'] {
  const relations = keywordOf(tag, 'rel').split(/\s+/);
  const destination = keywordOf(tag, 'as');
  if (relations.includes('stylesheet') || destination === 'style') return 'stylesheet';
  if (relations.includes('modulepreload') || destination === 'script') return 'hint';
  return destination !== 'fetch' && relations.some((one) => FILE_RELATIONS.test(one)) ? 'file' : 'link';
}

function decodeEntities(value: string): string {
  if (!value.includes('&')) return value;
  const [element] = parse5().parseFragment(`<i title="${value.replaceAll('"', '&quot;')}">`).childNodes;
  return (element && 'attrs' in element && element.attrs[0]?.value) || value;
}
