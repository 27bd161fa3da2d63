// Values and documents as lines, without what a bundler or a minifier is free to choose.
import { nameOfStandIn } from './stand-in.js';

const DEEPEST = 3;
const MOST_KEYS = 500;
/** React's libraries make displayName of a function's name, which is a minifier's. An entry may also serve as a chunk. */
const OF_TOOLS = /^(__esModule|displayName|__(webpack|rspack)_\w+)$/;

/** Gives a URL's meaning in place of its text. */
export type Identify = (text: string) => string;

export function describeValue(name: string, value: unknown, identify: Identify, depth = 0): string[] {
  if (typeof value === 'string') return [`${name} = ${JSON.stringify(identify(value))}`];
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) {
    return [`${name} = ${String(value)}`];
  }
  const stoodIn = nameOfStandIn(value);
  if (stoodIn !== undefined) return [`${name} = ${stoodIn}`];
  const kind = typeof value === 'function' ? 'a function' : Array.isArray(value) ? 'an array' : 'an object';
  const keys = depth < DEEPEST && !('nodeType' in value) ? Object.keys(value).filter((key) => !OF_TOOLS.test(key)) : [];
  const members = keys
    .sort()
    .slice(0, MOST_KEYS)
    .flatMap((key) => {
      try {
        return describeValue(`${name}.${key}`, Reflect.get(value, key), identify, depth + 1);
      } catch {
        return `${name}.${key} throws`;
      }
    });
  return [`${name} is ${kind}`, ...members];
}

export function describeError(error: unknown): string {
  const { name = 'Error', message = error } = Object(error) as Partial<Error>;
  const [line = ''] = String(message).split('\n');
  // The engine quotes the code, whose names are a minifier's.
  return `${name}: ${line.replace(/^.*(?= is not (a function|a constructor|iterable))/, '…').replace(/(?<= of )'[^']*'(?= as it is)/, '…')}`;
}

export function describeNode(node: Node, identify: Identify, above = ''): string[] {
  if (node.nodeType === node.TEXT_NODE) {
    const text = node.textContent?.replace(/\s+/g, ' ').trim();
    return text ? [`${JSON.stringify(text)} in ${above}`] : [];
  }
  const element = node as Element;
  if (node.nodeType !== node.ELEMENT_NODE || isLoading(element)) return [];
  const attributes = [...element.attributes].map(({ name, value }) => {
    const meaning = value.replace(/url\((["']?)(.*?)\1\)/g, (_all, _quote, url: string) => `url(${identify(url)})`);
    return ` ${name}="${identify(meaning)}"`;
  });
  const children = [...(element.shadowRoot?.childNodes ?? []), ...element.childNodes];
  const own = `${above}<${element.localName}>`.replace(/^<html>(?=.)/, '');
  return [
    `${own.slice(0, -1)}${attributes.sort().join('')}>`,
    ...children.flatMap((child) => describeNode(child, identify, own)),
  ];
}

/** What these do is seen by itself. */
function isLoading(element: Element): boolean {
  return (
    isScript(element) || element.matches('style, link[rel~=stylesheet], link[rel~=modulepreload], link[as=script]')
  );
}

export function isScript(element: Element): element is HTMLScriptElement {
  return element.localName === 'script' && /^(module|\w+\/javascript|)$/.test(element.getAttribute('type') ?? '');
}
