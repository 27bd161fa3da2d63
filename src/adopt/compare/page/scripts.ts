// Runs scripts and ES modules in a window. jsdom knows no modules, and is given no way to reach a network.
import vm from 'node:vm';
import { parse } from 'acorn';
import type { DOMWindow } from 'jsdom';
import type { Site } from './site.js';

export interface Host {
  readonly window: DOMWindow;
  readonly context: vm.Context;
  readonly site: Site;
  request(line: string): void;
  standIn(name: string): unknown;
}

export class ScriptRunner {
  private readonly modules = new Map<string, vm.Module>();
  private linking: Promise<unknown> = Promise.resolve();

  constructor(private readonly host: Host) {}

  runClassic(code: string, url: string, element: Element): void {
    const { window, context } = this.host;
    const importModuleDynamically = (request: string): Promise<vm.Module> =>
      this.import(this.moduleFor(request, url, ''));
    Object.defineProperty(window.document, 'currentScript', { value: element, configurable: true });
    try {
      new vm.Script(code, { filename: url, importModuleDynamically }).runInContext(context);
    } finally {
      Reflect.deleteProperty(window.document, 'currentScript');
    }
  }

  /** Gives its exports. */
  async runModule(code: string, url: string, isInline: boolean): Promise<unknown> {
    return (await this.import(isInline ? this.compile(code, url) : this.moduleFor(url, url, ''))).namespace;
  }

  private async import(module: vm.Module): Promise<vm.Module> {
    const link = (request: string, { identifier }: vm.Module): vm.Module =>
      this.moduleFor(request, identifier, this.host.site.read(identifier)?.toString() ?? '');
    // Node cannot link two graphs that overlap at the same time.
    const linked = this.linking.then(() => (module.status === 'unlinked' ? module.link(link) : undefined));
    this.linking = linked.catch(() => undefined);
    await linked;
    await module.evaluate();
    return module;
  }

  private moduleFor(request: string, from: string, importer: string): vm.Module {
    const { site, context } = this.host;
    const url = /^(\.{0,2}\/|\w+:)/.test(request) ? new URL(request, from).href : request;
    const code = site.read(url)?.toString();
    if (code !== undefined) {
      const module = this.modules.get(url) ?? this.compile(code, url);
      this.modules.set(url, module);
      return module;
    }
    this.host.request(`import ${url}`);
    const [names, whole] = [importedNames(importer, request), this.host.standIn(request) as Record<string, unknown>];
    return new vm.SyntheticModule(
      names,
      function () {
        for (const name of names) this.setExport(name, whole[name]);
      },
      { context, identifier: url },
    );
  }

  private compile(code: string, url: string): vm.Module {
    return new vm.SourceTextModule(code, {
      context: this.host.context,
      identifier: url,
      initializeImportMeta: (meta) =>
        Object.assign(meta, { url, resolve: (request: string) => new URL(request, url).href }),
      importModuleDynamically: (request) => this.import(this.moduleFor(request, url, '')),
    });
  }
}

/** What a module takes from another by name, or may read from its namespace. */
function importedNames(code: string, request: string): string[] {
  const names = parse(code, { ecmaVersion: 'latest', sourceType: 'module' }).body.flatMap((node) => {
    if (
      (node.type !== 'ImportDeclaration' && node.type !== 'ExportNamedDeclaration') ||
      node.source?.value !== request
    ) {
      return [];
    }
    return node.specifiers.flatMap((one) => {
      if (one.type === 'ImportNamespaceSpecifier') {
        return code.match(new RegExp(`(?<=${one.local.name.replaceAll('$', '\\$')}\\.)[\\w$]+`, 'g')) ?? [];
      }
      const name = one.type === 'ImportSpecifier' ? one.imported : one.local;
      return name.type === 'Identifier' ? name.name : String(name.value);
    });
  });
  return [...new Set(['default', ...names])];
}
