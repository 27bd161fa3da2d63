// Adds our client to HTML as it streams by. The text is read as Latin-1, which leaves every byte as it is.
import { Transform } from 'node:stream';
import { OWN_PATH } from '../../runtime/live/protocol.js';
import { allowingClient } from './policy.js';

const ATTRIBUTES = String.raw`(?:[^>"']|"[^"]*"|'[^']*')*`;
/** What must stay in front of a script. */
const OPENING = new RegExp(
  String.raw`^(?:\xef\xbb\xbf)?(?:\s|<!--[^]*?-->|<(?:!doctype|\?xml|html|head)(?:\s${ATTRIBUTES})?>)*`,
  'i',
);
const UNFINISHED_OPENING = /^(?:$|\xef\xbb?$|<(?:!--|[^>]*$))/;
const TAG = new RegExp(String.raw`<(?:script|link|meta)\s${ATTRIBUTES}>`, 'gi');
const UNFINISHED_TAG = /<(?:[a-z]{0,6}|(?:script|link|meta)\s[^>]{0,8000})$/i;
const attribute = (name: string): RegExp =>
  new RegExp(String.raw`\s(?:${name})\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))`, 'i');
const [ADDRESS, INTEGRITY, CONTENT] = [attribute('src|href'), attribute('integrity'), attribute('content')];

export interface PageFacts {
  readonly host: string;
  readonly nonce: string;
  /** Undefined for a part of a page, which gets no client. */
  readonly epoch: string | undefined;
  /** Such a file differs from the published one, whose integrity the page may state. */
  isLive(url: string): boolean;
}

export function addClient(page: PageFacts): Transform {
  let rest = '';
  let client = page.epoch && `<script src="${OWN_PATH}client.js?epoch=${page.epoch}" nonce="${page.nonce}"></script>`;
  const pass = (isLast: boolean): Buffer | undefined => {
    let text = rest;
    let lead = '';
    if (client) {
      const opening = OPENING.exec(text)?.[0] ?? '';
      if (!isLast && UNFINISHED_OPENING.test(text.slice(opening.length))) return undefined;
      const isUtf16 = /^(\xff\xfe|\xfe\xff|.\0|\0)/s.test(text);
      [lead, text, client] = [opening + (isUtf16 || text === '' ? '' : client), text.slice(opening.length), undefined];
    }
    const end = (isLast ? undefined : UNFINISHED_TAG.exec(text)?.index) ?? text.length;
    rest = text.slice(end);
    return Buffer.from(lead + text.slice(0, end).replace(TAG, (tag) => adapt(tag, page)), 'latin1');
  };
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      rest += chunk.toString('latin1');
      done(null, pass(false));
    },
    flush: (done) => done(null, pass(true)),
  });
}

function adapt(tag: string, { host, nonce, isLive }: PageFacts): string {
  const valueOf = (pattern: RegExp): string => pattern.exec(tag)?.slice(1).join('') ?? '';
  if (INTEGRITY.test(tag) && isLive(valueOf(ADDRESS))) return tag.replace(INTEGRITY, '');
  if (!/\shttp-equiv\s*=\s*["']?content-security-policy\b/i.test(tag)) return tag;
  const policy = valueOf(CONTENT).replace(/&(#0*39|#x0*27|apos);/gi, "'");
  return tag.replace(CONTENT, () => ` content="${allowingClient(policy, host, nonce)}"`);
}
