// The tags of Django, Jinja, Mako and their like, which an HTML parser would misread.

/** Stands for what a template will print. */
export const PRINTED = '\ue000';

/** Braces in a script or style are more often code, so there a tag must end before the element does. */
const WITHIN = String.raw`(?:(?!</(?:script|style))[^])*?`;
const TAGS = new RegExp(
  [
    String.raw`\{%-?\s*comment\b[^]*?\{%-?\s*endcomment\s*-?%\}`,
    String.raw`\{#[\s<-][^]*?#\}`,
    String.raw`\{#[^\n]*?#\}`,
    String.raw`\{%${WITHIN}%\}`,
    String.raw`\{\{${WITHIN}\}\}`,
    String.raw`<%${WITHIN}%>`,
  ].join('|'),
  'gi',
);

/** Whether text holds the start of a tag, which is enough to trouble a template engine. */
export function opensTag(text: string): boolean {
  return /\{[{%#]|<%/.test(text);
}

export function hasTags(text: string): boolean {
  return text.search(TAGS) >= 0;
}

/** Every position stays. A statement becomes blank, since it may touch an attribute's name. */
export function withoutTags(text: string): string {
  return text.replace(TAGS, (tag) => tag.replace(/[^\r\n]/g, /^(\{\{|<%=)/.test(tag) ? PRINTED : ' '));
}
