import path from 'node:path';

/** In the order that an import with no extension tries them. */
export const SCRIPT_EXTENSIONS = ['.js', '.ts', '.tsx', '.jsx', '.mjs', '.cjs', '.mts', '.cts'];

// prettier-ignore
const ASSET_EXTENSIONS = [
  'png', 'jpg', 'jpeg', 'gif', 'webp', 'avif', 'svg', 'ico', 'bmp', 'woff', 'woff2', 'ttf', 'otf', 'eot',
];

/** Often large, so no scan lists them: they are read only where something imports them. */
// prettier-ignore
export const MEDIA_EXTENSIONS = [
  'mp3', 'wav', 'ogg', 'oga', 'opus', 'flac', 'aac', 'm4a', 'mp4', 'webm', 'ogv', 'mov', 'vtt', 'pdf', 'apng', 'cur',
  'webmanifest',
];

/** The loaders of the files that need no set-up. */
export const DEFAULT_LOADERS: ReadonlyMap<string, string> = new Map([
  ...Object.entries({
    txt: 'text',
    html: 'text',
    htm: 'text',
    json: 'json',
    css: 'style!css',
    pcss: 'style!css',
    postcss: 'style!css',
    scss: 'style!css!sass',
    sass: 'style!css!sass',
    less: 'style!css!less',
    vue: 'vue',
    svelte: 'svelte',
  }),
  ...ASSET_EXTENSIONS.map((extension) => [extension, 'asset'] as const),
]);

export function isScript(name: string): boolean {
  return SCRIPT_EXTENSIONS.some((extension) => name.endsWith(extension)) && !isTypeDeclaration(name);
}

export function isTypeDeclaration(name: string): boolean {
  return /\.d\.[cm]?ts$/.test(name);
}

export function isTypeScript(name: string): boolean {
  return /\.([cm]?ts|tsx)$/.test(name);
}

export function extensionOf(name: string): string {
  return path.posix.extname(name).slice(1).toLowerCase();
}

export function withoutExtension(name: string): string {
  return name.slice(0, name.length - path.posix.extname(name).length);
}

/** The chain that `loaders` gives a file. The longest extension wins, so `module.css` can differ from `css`. */
export function loaderFor(name: string, loaders: ReadonlyMap<string, string>): string | undefined {
  const parts = path.posix.basename(name).toLowerCase().split('.');
  return parts.map((_part, index) => loaders.get(parts.slice(index + 1).join('.'))).find(Boolean);
}

export function defaultLoaderFor(name: string): string | undefined {
  return loaderFor(name, DEFAULT_LOADERS) ?? (MEDIA_EXTENSIONS.includes(extensionOf(name)) ? 'asset' : undefined);
}

/** The chain of a script. Only a key with several endings, such as `worker.js`, names one. */
export function scriptLoaderFor(name: string, loaders: ReadonlyMap<string, string> | undefined): string | undefined {
  if (!/\.[^./]+\.[^./]+$/.test(name)) return undefined;
  const several = new Map([...(loaders ?? [])].filter(([ending]) => ending.includes('.')));
  return loaderFor(name, several) ?? (/\.svelte\.[jt]s$/.test(name) ? 'svelte' : undefined);
}

/** Whether a chain takes a file as data, whatever its ending says. */
export function takesAsData(chain: string | undefined): boolean {
  return /^(text|raw|asset|file|url)(-loader)?$/.test(chain ?? '');
}

/** The files that an import of this path may mean, in order. TypeScript has people write `./form.js` for form.ts. */
export function scriptSpellings(file: string): string[] {
  const endings = [...SCRIPT_EXTENSIONS, '.json'];
  const stem = file.replace(/\.([cm]?js|jsx)$/, '');
  return [
    file,
    ...endings.map((ending) => file + ending),
    ...(stem === file ? [] : SCRIPT_EXTENSIONS.map((ending) => stem + ending)),
    ...endings.map((ending) => path.join(file, `index${ending}`)),
  ];
}
