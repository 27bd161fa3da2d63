import { extensionOf } from '../../catalog/file-types.js';
import { isOneFile, type Job } from './bundler-job.js';

/** Smaller images and fonts become data URLs. */
const INLINE_LIMIT = 8192;

/** A browser tells other images, fonts and media by their bytes. */
const TYPES: Readonly<Record<string, RegExp>> = {
  'text/javascript': /^([cm]?[jt]s|[jt]sx)$/,
  'text/plain': /^txt$/,
  'text/html': /^html?$/,
  'text/*': /^(css|csv|vtt|xml)$/,
  'application/*': /^(json|pdf|wasm)$/,
  'application/manifest+json': /^webmanifest$/,
  'image/svg+xml': /^svg$/,
  'image/jpeg': /^jpe?g$/,
  'image/x-icon': /^(ico|cur)$/,
  'image/*': /^(a?png|gif|webp|avif|bmp)$/,
  'font/*': /^(woff2?|[ot]tf)$/,
  'audio/mpeg': /^mp3$/,
  'audio/*': /^(wav|ogg|flac|aac)$/,
  'video/*': /^(mp4|webm)$/,
};

/** The size up to which an image or a font goes into the file that names it. */
export function inlineLimitOf(job: Job): number {
  return isOneFile(job) ? Number.MAX_SAFE_INTEGER : INLINE_LIMIT;
}

export function dataUrlOf(name: string, contents: Buffer): string {
  const ending = extensionOf(name.replace(/\?[^/\\]*$/, ''));
  const type = Object.entries(TYPES).find(([, endings]) => endings.test(ending))?.[0] ?? 'application/octet-stream';
  return `data:${type.replace('*', ending)};base64,${contents.toString('base64')}`;
}
