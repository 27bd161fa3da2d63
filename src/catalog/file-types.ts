import path from 'node:path';

/** In the order that an import with no extension tries them. */
export const SCRIPT_EXTENSIONS = ['.js', '.ts', '.tsx', '.jsx', '.mjs', '.cjs', '.mts', '.cts'];

// prettier-ignore
const ASSET_EXTENSIONS = [
  'png', 'jpg', 'jpeg', 'gif', 'webp', 'avif', 'svg', 'ico', 'bmp', 'woff', 'woff2', 'ttf', 'otf', 'eot',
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
