// A build's files by URL. One build puts a picture in a data URL and another in a hashed file, so contents name them.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Mount } from './protocol.js';

export const ORIGIN = 'https://site.invalid';

export class Site {
  private readonly written: ReadonlySet<string>;

  constructor(private readonly mount: Mount) {
    this.written = new Set(mount.written.map((name) => path.join(mount.root, name)));
  }

  urlOf(name: string): string {
    const { served } = this.mount;
    const below = served && name.startsWith(`${served.folder}/`) && name.slice(served.folder.length + 1);
    return new URL(below ? served.at + below : `/project/${name}`, ORIGIN).href;
  }

  fileAt(url: string): string | undefined {
    const { root, served } = this.mount;
    const places = [...(served ? [served] : []), { at: '/project/', folder: '.' }];
    return places
      .map(({ at, folder }) => ({ start: new URL(at, ORIGIN).href, folder }))
      .filter(({ start }) => url.startsWith(start))
      .map(({ start, folder }) => path.join(root, folder, decoded(url.slice(start.length).replace(/[?#].*/s, ''))))
      .find((file) => file.startsWith(root) && fs.statSync(file, { throwIfNoEntry: false })?.isFile());
  }

  read(url: string): Buffer | undefined {
    const data = /^data:[^,]*?(;base64)?,(.*)/s.exec(url);
    if (data) return Buffer.from(decoded(data[2] ?? ''), data[1] ? 'base64' : 'utf8');
    const file = this.fileAt(url);
    return file === undefined ? undefined : fs.readFileSync(file);
  }

  isBuilt(url: string): boolean {
    return this.written.has(this.fileAt(url) ?? '');
  }

  /** What a text stands for, if it is the URL of a file. */
  identify(text: string, from: string): string | undefined {
    if (!/^data:|^[^\s\0]{1,250}\.\w+([?#]\S*)?$/.test(text) || !URL.canParse(text, from)) return undefined;
    const isData = text.startsWith('data:');
    const url = isData ? text : new URL(text, from).href;
    const contents = this.read(url);
    if (!contents) return undefined;
    if (!isData && /\.([cm]?js|css|html)([?#]|$)/.test(url)) {
      return this.isBuilt(url) ? `<a built ${/\.(\w+)(?:[?#]|$)/.exec(new URL(url).pathname)?.[1]} file>` : url;
    }
    // Tools shorten an SVG as they put it in a URL.
    const telling = contents.includes('<svg') ? contents.toString().replace(/[\s"']/g, '') : contents;
    return `<file ${createHash('sha256').update(telling).digest('hex').slice(0, 8)}>`;
  }
}

function decoded(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}
