// Compares the file from which Python learns the names of bundles: webpack's stats, or Vite's manifest.
import path from 'node:path';
import type { Problem } from '../../support/messages/errors.js';
import { unique } from '../../support/values/collections.js';
import { dig, entriesAt, listAt, peekJson, textAt, textsAt } from '../../support/values/json.js';
import type { Mount } from './page/protocol.js';
import { Site } from './page/site.js';
import { BY_PRODUCT, differenceOf, SCRIPT, type Sides } from './sides.js';

/** By a bundle's name, its files in order. */
export type Bundles = Map<string, string[]>;

export function bundlesOf(mount: Mount, { stats, isViteManifest }: Sides): Bundles {
  const document = stats === undefined ? undefined : peekJson(path.join(mount.root, stats));
  const fileOf = (item: unknown): string => {
    const name = (textAt(item) ?? textAt(item, 'name') ?? '').replace(/\?.*/, '');
    return mount.written.find((one) => one.endsWith(`/${name}`)) ?? name;
  };
  const bundles = isViteManifest ? entriesOfVite(document) : entriesAt(document, 'chunks');
  return new Map(
    bundles.map(([name, items]) => [
      name,
      listAt(items)
        .map(fileOf)
        .filter((one) => !BY_PRODUCT.test(one)),
    ]),
  );
}

/** A page names the stylesheets of all that an entry imports, the deepest first, and then the entry. */
function entriesOfVite(manifest: unknown): [string, unknown][] {
  const sheetsOf = (key: string, seen: Set<string>): string[] =>
    seen.has(key)
      ? []
      : [
          ...textsAt(manifest, key, 'imports').flatMap((one) => sheetsOf(one, seen.add(key))),
          ...textsAt(manifest, key, 'css'),
        ];
  return entriesAt(manifest)
    .filter(([, record]) => dig(record, 'isEntry'))
    .map(([key, record]) => [key, unique([...sheetsOf(key, new Set()), textAt(record, 'file')])]);
}

export function compareStats(oldBundles: Bundles, ourBundles: Bundles, sides: Sides): Problem[] {
  const { old, ours, stats } = sides;
  if (stats === undefined) return [];
  const kinds = (all: Bundles): string[] =>
    unique([...all].flatMap(([name, files]) => files.map((one) => `${name} ${path.extname(one)}`))).sort();
  return [
    differenceOf(`The bundles in ${stats} differ`, kinds(oldBundles), kinds(ourBundles)),
    differenceOf(
      `The URLs in ${stats} start differently`,
      urlStartsOf(old, stats),
      urlStartsOf(ours, stats),
      'Give the old build an output.publicPath.',
    ),
    ...(sides.isViteManifest ? lostRecords(stats, sides) : []),
  ].filter((one) => one !== undefined);
}

/** Vite's manifest also lists pictures, fonts and chunks, by their sources. */
function lostRecords(stats: string, { old, ours, hosts }: Sides): Problem[] {
  const keysOf = ({ root }: Mount): string[] => entriesAt(peekJson(path.join(root, stats))).map(([key]) => key);
  const kept = keysOf(ours);
  return keysOf(old)
    .filter((key) => !kept.includes(key))
    .flatMap((key) => {
      const host = [...hosts].find(([, text]) => text.includes(key))?.[0];
      const hint = 'Keep that file among your static files, and name it as one.';
      return host === undefined ? [] : { message: `Our ${stats} lists only entries, and ${host} names ${key}.`, hint };
    });
}

/** The folder that each URL leads to, and the URL that this folder has. */
function urlStartsOf(mount: Mount, stats: string): string[] {
  const site = new Site(mount);
  const assets = entriesAt(peekJson(path.join(mount.root, stats)), 'assets').filter(([name]) => SCRIPT.test(name));
  return unique(
    assets.map(([, asset]) => {
      const url = textAt(asset, 'publicPath');
      if (url === undefined || url === 'auto') return "from Django's settings";
      return site.fileAt(new URL(url, site.urlOf(stats)).href) === undefined
        ? `${url} is no file`
        : 'at the public path';
    }),
  );
}
