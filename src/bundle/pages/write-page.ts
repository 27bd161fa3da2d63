// The page's text with its URLs and tags changed, and every other byte as it was.
import { keywordOf } from '../../catalog/pages/markup.js';
import type { Page, Reference, Span, Tag } from '../../catalog/pages/page.js';
import { integrityOf } from '../../support/values/hash.js';
import type { OutputFile } from '../artifact.js';
import { inlineText } from './inline.js';
import { isElsewhere, relativeUrl, urlOf, type Manner } from './urls.js';
import { withVariables, type Variables } from './variables.js';

/** What a reference has become. */
export interface Outcome {
  readonly reference: Reference;
  /** Without one, the tag has nothing left to do. */
  readonly file?: OutputFile;
  readonly needs?: readonly OutputFile[];
  /** The CSS that a script imports. */
  readonly styles?: OutputFile;
}

interface Edit extends Span {
  readonly text: string;
}

/** With any other, a stylesheet must stay a `<link>` and a script keep its `src`. */
const INLINE_ATTRIBUTES = /^(src|href|rel|type|id|class|nonce|media|charset|crossorigin|integrity|nomodule|data-.*)$/;
const FOR_FETCHING = ['src', 'href', 'rel', 'charset', 'crossorigin', 'integrity'];
const START = '__wheelpack_page__';

export function writePage(page: Page, outcomes: readonly Outcome[], manner: Manner, variables: Variables): string {
  const writer = new PageWriter(page, manner, variables);
  for (const outcome of outcomes) writer.apply(outcome);
  return writer.text();
}

class PageWriter {
  private readonly edits: Edit[] = [];
  private readonly loaded = new Set<string>();

  constructor(
    private readonly page: Page,
    private readonly manner: Manner,
    private readonly variables: Variables,
  ) {}

  apply(outcome: Outcome): void {
    const { reference, file } = outcome;
    const { role, tag, url, target } = reference;
    const isPreload = tag.name === 'link' && /pre(load|fetch)/.test(keywordOf(tag, 'rel'));
    if (!file || (this.manner.single && isPreload && !tag.attributes.has('onload'))) return this.replace(tag, '');
    if (role === 'module' && target.kind === 'built') return this.module(outcome, file);
    const isElement =
      (tag.name === 'script' && role !== 'mapped') || (tag.name === 'link' && keywordOf(tag, 'rel') === 'stylesheet');
    const inline = isElement && this.inlined(file, tag.name === 'script' ? 'script' : 'style', tag);
    if (inline) return this.replace(tag, inline);
    if (!url) return;

    if (target.kind === 'page') return this.replace(url, relativeUrl(this.manner.name, file.name));
    // A query would become part of the data.
    const query = this.manner.single ? url.suffix.replace(/#.*/s, '') : '';
    this.replace({ start: url.start, end: url.end + query.length }, this.urlOf(file));
    const integrity = tag.attributes.get('integrity');
    if (integrity) this.replace(integrity, this.integrity(file, tag));
    const cors = tag.attributes.get('crossorigin');
    if (cors && role !== 'file' && role !== 'link' && this.isBeside()) this.replace(cors, '');
  }

  text(): string {
    let [written, done] = ['', 0];
    for (const edit of this.edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      // It lay in a tag that is gone.
      if (edit.start < done) continue;
      written += this.slice({ start: done, end: edit.start }) + edit.text;
      done = edit.end;
    }
    return written + this.slice({ start: done, end: this.page.text.length });
  }

  private module({ reference: { tag, url }, needs = [], styles }: Outcome, file: OutputFile): void {
    const { asModules, single } = this.manner;
    const { headEnd, isTemplate } = this.page;
    const inherited = (...names: string[]): string =>
      names
        .flatMap((name) => tag.attributes.get(name) ?? [])
        .map((one) => ` ${this.slice(one)}`)
        .join('');
    const common = (one: OutputFile): string =>
      single
        ? inherited('nonce')
        : inherited('nonce', ...(this.isBeside() ? [] : ['crossorigin'])) +
          (tag.attributes.has('integrity') ? ` ${this.integrity(one, tag)}` : '');
    // In a template, any earlier tag may turn out to be left out.
    const isNew = ({ name }: OutputFile): boolean => isTemplate || this.loaded.size < this.loaded.add(name).size;
    const kind = asModules ? 'type="module"' : 'defer';
    const before: string[] = [];

    if (styles && isNew(styles)) {
      const text = single ? inlineText(styles, 'style', this.page) : undefined;
      const link =
        text === undefined
          ? `<link rel="stylesheet" href="${this.urlOf(styles)}"${common(styles)}>`
          : `<style${common(styles)}>${text}</style>`;
      if (headEnd === undefined || isTemplate) before.push(link);
      else this.replace({ start: headEnd, end: headEnd }, link + this.gapBefore(headEnd));
    }
    for (const need of needs.filter(isNew)) {
      before.push(
        asModules
          ? `<link rel="modulepreload" href="${this.urlOf(need)}"${common(need)}>`
          : `<script defer src="${this.urlOf(need)}"${common(need)}></script>`,
      );
    }

    const text = single ? inlineText(file, 'script', this.page) : undefined;
    const source = (): string =>
      ` src="${this.urlOf(file)}${single ? '' : withVariables(url?.suffix ?? '', this.variables)}"`;
    const checked = tag.attributes.has('integrity') && !single ? ` ${this.integrity(file, tag)}` : '';
    const rest = this.attributesBut(tag, [
      'type',
      'defer',
      'src',
      'integrity',
      ...(this.isBeside() ? ['crossorigin'] : []),
    ]);
    const asText = (code: string): string =>
      asModules
        ? `<script type="module"${rest}>${code}</script>`
        : // Only a module can wait for the page without a src, but old npm code fails in a module's strict mode.
          `<script${common(file)}>function ${START}() {\n${code}\n}</script><script type="module"${rest}>${START}.call(self)</script>`;
    const script = text === undefined ? `<script ${kind}${source()}${checked}${rest}></script>` : asText(text);
    // A browser runs a module once, however many tags name it.
    const own = isNew(file) ? [script] : [];
    this.replace(tag, [...before, ...own].join(this.gapBefore(tag.start)));
  }

  private inlined(file: OutputFile, element: 'script' | 'style', tag: Tag): string | undefined {
    if (!this.manner.single || ![...tag.attributes.keys()].every((name) => INLINE_ATTRIBUTES.test(name))) {
      return undefined;
    }
    const text = inlineText(file, element, this.page);
    return text === undefined ? undefined : `<${element}${this.attributesBut(tag, FOR_FETCHING)}>${text}</${element}>`;
  }

  /** The rest of a start tag as it was written, template tags included. */
  private attributesBut(tag: Tag, names: readonly string[]): string {
    const dropped = names.flatMap((name) => tag.attributes.get(name) ?? []).sort((a, b) => a.start - b.start);
    const starts = [tag.start + 1 + tag.name.length, ...dropped.map(({ end }) => end)];
    const pieces = starts.map((start, index) =>
      this.slice({ start, end: dropped[index]?.start ?? tag.body.start - 1 }),
    );
    return pieces
      .map((piece) => piece.trimEnd())
      .join('')
      .replace(/\s*\/$/, '');
  }

  /** Then `crossorigin` on a script or stylesheet does nothing, but to keep it from loading under file://. */
  private isBeside(): boolean {
    return this.manner.publicPath === undefined && this.page.baseLine === undefined;
  }

  private urlOf(file: OutputFile): string {
    return urlOf(file, this.manner);
  }

  /** A data: URL is part of the page, and has nothing to be checked against. */
  private integrity({ contents }: OutputFile, { attributes }: Tag): string {
    // A browser checks a file of another origin only if it was fetched with CORS.
    const needsCors = isElsewhere(this.manner) && !attributes.has('crossorigin');
    return this.manner.single ? '' : `integrity="${integrityOf(contents)}"${needsCors ? ' crossorigin' : ''}`;
  }

  /** The line break and indent that stand before a tag, if it starts its line. */
  private gapBefore(offset: number): string {
    return /\r?\n[ \t]*$/.exec(this.page.text.slice(Math.max(0, offset - 200), offset))?.[0] ?? '';
  }

  private slice({ start, end }: Span): string {
    return withVariables(this.page.text.slice(start, end), this.variables);
  }

  private replace({ start, end }: Span, text: string): void {
    this.edits.push({ start, end, text });
  }
}
