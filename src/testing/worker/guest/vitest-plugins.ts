// The Vite plugins that give Vitest our ids, our compiler and our coverage.
import path from 'node:path';
import ask from './ask.cjs';
import lookup from './lookup.cjs';

interface PluginContext {
  resolve(request: string, importer: string, options: object): Promise<{ id: string } | null>;
  getCombinedSourcemap(): object;
}
interface UserConfiguration {
  readonly css?: { readonly modules?: unknown };
  readonly plugins?: readonly unknown[];
  readonly test?: { readonly css?: unknown };
}
type Transformed = { code: string; map?: object } | null;

const { order, isInNpm, lookUp } = lookup;
const SCRIPT = /\.[cm]?[jt]sx?$/;
const INLINE_MAP = /\n\/\/# sourceMappingURL=data:application\/json;base64,(\S+)\s*$/;

function compile(file: string, code: string, dialect: 'vite' | 'names'): Transformed {
  return withMapApart(ask('compile', file, code, dialect)?.code);
}

function withMapApart(compiled: string | null | undefined): Transformed {
  const map = compiled && INLINE_MAP.exec(compiled)?.[1];
  return map
    ? { code: compiled.replace(INLINE_MAP, ''), map: JSON.parse(Buffer.from(map, 'base64').toString()) as object }
    : null;
}

export function wheelpackPlugins(): object[] {
  const isConfigured = order.extra.configuration !== undefined;
  const isOurs = (id: string): boolean => SCRIPT.test(id) && path.isAbsolute(id) && !isInNpm(id);
  // The project's plugins must see its own TypeScript and JSX as they were written.
  const isLeftToVite = (id: string): boolean =>
    isConfigured && !order.foreign.some((folder) => path.normalize(id).startsWith(folder + path.sep));
  let kept: string[] = [];
  return [
    {
      name: 'wheelpack:resolve',
      enforce: 'pre',
      config: {
        order: 'pre',
        handler({ css, plugins = [], test }: UserConfiguration): void {
          const styles =
            css?.modules !== undefined || test?.css !== undefined ? [String.raw`\.([sp]?css|sass|less)$`] : [];
          kept = isConfigured && plugins.length > 0 ? [...styles, String.raw`\.(vue|svelte|svg|mdx?)$`] : styles;
        },
      },
      async resolveId(this: PluginContext, request: string, importer: string | undefined, options: object) {
        if (!importer || !path.isAbsolute(importer) || /^(\0|\/@|virtual:|vitest(\/|$))/.test(request)) return null;
        const folder = path.dirname(importer.replace(/\?.*/, ''));
        const found = lookUp(request, folder, true, kept);
        if (typeof found === 'string') return found.replaceAll(path.sep, '/');
        if (found.length === 1 && found[0]?.[0] === request) return null;
        for (const [name, from] of found) {
          const resolved = await this.resolve(name, from === folder ? importer : path.join(from, 'package.json'), {
            ...options,
            skipSelf: true,
          });
          if (resolved) return resolved;
        }
        return null;
      },
      transform: (code: string, id: string): Transformed =>
        isOurs(id) && (!isLeftToVite(id) || (id.endsWith('.js') && /<\/|\/>/.test(code)))
          ? compile(id, code, 'vite')
          : null,
    },
    {
      name: 'wheelpack:names',
      transform: (code: string, id: string): Transformed =>
        isOurs(id) && isLeftToVite(id) ? compile(id, code, 'names') : null,
    },
    {
      name: 'wheelpack:coverage',
      enforce: 'post',
      transform(this: PluginContext, code: string, id: string): Transformed {
        return order.coverage && isOurs(id)
          ? ask('instrument', path.normalize(id), code, this.getCombinedSourcemap())
          : null;
      },
    },
    {
      name: 'wheelpack:shipped',
      enforce: 'post',
      transform(code: string, id: string): Transformed {
        if (order.shipped === undefined || !(isOurs(id) || /\.(vue|svelte)$/.test(id))) return null;
        // Vite leads our map through the earlier ones by itself.
        return withMapApart(ask('finish', path.normalize(id.replace(/\?.*/, '')), code, null));
      },
    },
  ];
}
