// A bundle holds one version of a Python dependency's JavaScript, so its wheel requires that version and no other.
// python/src/wheelpack/_requirements.py does the same to the archives of wheelpack.backend.
import { closureOf } from '../python/graph.js';
import { parseHeaders } from '../python/standards/metadata.js';
import { NAME, normalizeName } from '../python/standards/names.js';
import { markerOf } from '../python/standards/requirement.js';
import type { Settings } from '../run/options.js';
import type { Context } from '../run/step-context.js';
import { sortedObject, unique } from '../support/values/collections.js';
import type { Shipment } from './shipment.js';

export type Pins = Readonly<Record<string, string>>;

/** Without a local part such as +g1a2b3c, which no index would have. A source tree may not know its version. */
export function pinsOf({ owner, artifacts }: Shipment, { pin }: Settings): Pins {
  const bundled = new Set(pin ? artifacts.flatMap(({ python }) => Object.keys(python)) : []);
  return sortedObject(
    [...closureOf(owner.node)].flatMap(({ distribution: { name, version } }) =>
      name !== owner.name && bundled.has(name) && version ? [[name, version.replace(/\+.*/, '')] as const] : [],
    ),
  );
}

export function announcePins(shipment: Shipment, { settings, log }: Context): void {
  const all = Object.entries(pinsOf(shipment, settings)).map(([name, version]) => `${name}==${version}`);
  if (all.length > 0) log.stage('package', `the wheel requires ${all.join(', ')}, whose JavaScript it holds`);
}

function valuesOf(metadata: Buffer, header: string): string[] {
  return (parseHeaders(metadata.toString().replaceAll('\r\n', '\n')).get(header) ?? []).map(({ text }) => text);
}

function withHeaders(metadata: Buffer, header: string, values: readonly string[]): Buffer {
  const present = valuesOf(metadata, header.toLowerCase());
  const lines = unique(values).flatMap((value) => (present.includes(value) ? [] : `${header}: ${value}\n`));
  return Buffer.from(metadata.toString().replace(/^Version:.*\r?\n/m, (version) => version + lines.join('')));
}

/** A wheel's METADATA, requiring these very versions wherever it required the package. */
export function pinned(metadata: Buffer, pins: Pins): Buffer {
  const stated = valuesOf(metadata, 'requires-dist');
  const values = Object.entries(pins).flatMap(([name, version]) => {
    const markers = stated.filter((one) => normalizeName(NAME.exec(one)?.[0] ?? '') === normalizeName(name));
    return (markers.length > 0 ? markers.map(markerOf) : ['']).map((one) => `${name}==${version}${one && `; ${one}`}`);
  });
  return values.length > 0 ? withHeaders(metadata, 'Requires-Dist', values) : metadata;
}

/** From version 2.2, an sdist promises that its wheels have the same requirements, unless it says this. */
export function withDynamicRequirements(pkgInfo: Buffer): Buffer {
  const isOld = /^(1\.|2\.[01]$)/.test(valuesOf(pkgInfo, 'metadata-version')[0] ?? '');
  const isSaid = valuesOf(pkgInfo, 'dynamic').some((field) => field.toLowerCase() === 'requires-dist');
  return isOld || isSaid ? pkgInfo : withHeaders(pkgInfo, 'Dynamic', ['Requires-Dist']);
}
