// fetch and its classes are Node's, while Blob, File and FormData are jsdom's, and neither side knows the other's.
// Node also has no page to take a relative URL from.
import { Blob as NodeBlob, File as NodeFile } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import type { DOMWindow } from 'jsdom';
import { addMissing } from './dom-gaps.js';

export type Bridged = Pick<typeof globalThis, 'fetch' | 'Request' | 'Response'>;

const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1);

/** Node's form of one of jsdom's blobs. Only the object behind one gives its bytes at once. */
function toNodeBlob(blob: Blob): NodeBlob {
  const inner = Object.getOwnPropertySymbols(blob).find(({ description }) => description === 'impl');
  const bytes = inner && (Reflect.get(blob, inner) as { _bytes?: Uint8Array })._bytes;
  if (!bytes) return blob as unknown as NodeBlob;
  const { name, type, lastModified } = blob as File;
  return name === undefined ? new NodeBlob([bytes], { type }) : new NodeFile([bytes], name, { type, lastModified });
}

/** Gives globals that take both. `folders` hold the assets of the bundles under test. */
export function bridgeFetch(window: DOMWindow, fetch: Bridged['fetch'], folders: () => readonly string[]): Bridged {
  const node = { fetch, Request, Response, FormData };
  const absolute = (input: unknown): Request | string =>
    input instanceof node.Request ? input : (URL.parse(String(input), window.document.baseURI)?.href ?? String(input));
  const toNodeBody = (body: unknown): unknown => {
    if (body instanceof window.Blob) return toNodeBlob(body);
    if (!(body instanceof window.FormData)) return body;
    const data = new node.FormData();
    body.forEach((value, name) => data.append(name, (typeof value === 'string' ? value : toNodeBlob(value)) as Blob));
    return data;
  };
  const toNodeInit = (init: RequestInit | undefined): RequestInit | undefined =>
    init?.body && !(init instanceof node.Request) ? { ...init, body: toNodeBody(init.body) as BodyInit } : init;

  for (const { prototype } of [node.Request, node.Response]) {
    const { blob, formData } = prototype;
    prototype.blob = async function (this: Body) {
      const read = await blob.call(this);
      return new window.Blob([await read.arrayBuffer()], { type: read.type });
    };
    prototype.formData = async function (this: Body) {
      const data = new window.FormData();
      for (const [name, value] of (await formData.call(this)) as unknown as Iterable<[string, string | File]>) {
        if (typeof value === 'string') data.append(name, value);
        else data.append(name, new window.File([await value.arrayBuffer()], value.name, { type: value.type }));
      }
      return data;
    };
  }
  addMissing(window.Blob.prototype, {
    stream(this: Blob) {
      return toNodeBlob(this).stream();
    },
  });
  const { createObjectURL } = URL;
  URL.createObjectURL = (blob) => createObjectURL(toNodeBlob(blob as Blob) as unknown as Blob);
  const { redirect } = node.Response;
  node.Response.redirect = (url, status) => redirect.call(node.Response, absolute(url) as string, status);
  const { send } = window.XMLHttpRequest.prototype;
  window.XMLHttpRequest.prototype.send = function (body) {
    const type = 'application/x-www-form-urlencoded;charset=utf-8';
    send.call(this, kindOf(body) === 'URLSearchParams' ? new window.Blob([String(body)], { type }) : body);
  };

  const assetAt = (url: string): string | undefined => {
    const name = /^http:\/\/localhost\/(?:.*\/)?(assets\/[\w.]+)$/.exec(url)?.[1];
    return (
      name &&
      folders()
        .map((folder) => path.join(folder, name))
        .find((file) => fs.existsSync(file))
    );
  };
  return {
    // A proxy, so that what Node makes itself is an instance too.
    Request: new Proxy(node.Request, {
      construct: (target, [input, init], subclass) =>
        Reflect.construct(target, [absolute(input), toNodeInit(init as RequestInit)], subclass) as object,
    }),
    Response: new Proxy(node.Response, {
      construct: (target, [body, init], subclass) =>
        Reflect.construct(target, [toNodeBody(body), init], subclass) as object,
    }),
    async fetch(input: unknown, init?: RequestInit): Promise<Response> {
      const request = absolute(input);
      const asset = assetAt(typeof request === 'string' ? request : request.url);
      if (!asset) return node.fetch(request, toNodeInit(init));
      const headers = asset.endsWith('.wasm') ? { 'content-type': 'application/wasm' } : undefined;
      return new node.Response(fs.readFileSync(asset), { headers });
    },
  };
}
