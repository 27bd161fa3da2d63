// Which requests are for the artifacts' files. A name alone does not tell: Django's admin has a core.js too.
import type { IncomingMessage } from 'node:http';
import path from 'node:path';
import type { LiveFile } from '../../bundle/live/live-files.js';
import type { Catalog } from '../../catalog/model.js';
import type { Context } from '../../run/step-context.js';
import { readBytes, relativePosix } from '../../support/disk/files.js';
import { remembered } from '../../support/values/collections.js';
import type { LiveSite } from '../live/live-site.js';
import type { Probed, Upstream } from './upstream.js';

/** Ours, and that of Django's ManifestStaticFilesStorage. */
const HASH = /\.[0-9a-f]{12}(?=\.[^/]+$)/g;
const SHARED_CHUNK = /([^/]+?)\.\d+\.[0-9a-f]{8}(\.min)?\.js$/;
/** How each script and stylesheet of ours ends. */
const OUR_ENDING = /\n \/[/*]# sourceMappingURL=[^\n]*\n$/;

interface Candidate {
  readonly prefix: string;
  /** As it was asked for. */
  readonly name: string;
  readonly file: LiveFile;
}

export class Addresses {
  catalog: Catalog | undefined;
  /** Whether a package's files lie under a prefix, where the server has shown it. */
  private readonly verdicts = new Map<string, Promise<boolean>>();

  constructor(
    private readonly site: LiveSite,
    private readonly upstream: Upstream,
    private readonly context: Context,
  ) {}

  mayBeLive(pathname: string): boolean {
    return this.isSharedChunk(pathname) || this.candidates(pathname).length > 0;
  }

  async find(pathname: string, request: IncomingMessage): Promise<LiveFile | undefined> {
    if (!this.mayBeLive(pathname)) return undefined;
    await this.site.settled();
    if (this.isSharedChunk(pathname)) {
      // Each live script brings what it shares.
      return { name: pathname, owner: '', role: 'other', needsReload: false, contents: () => Buffer.alloc(0) };
    }
    const candidates = this.candidates(pathname);
    const stated = candidates.find(({ prefix, file }) => this.statedPrefixes(file.owner).includes(prefix));
    if (stated) return stated.file;
    let probing: Promise<Probed | undefined> | undefined;
    for (const candidate of candidates) {
      const { prefix, file } = candidate;
      const key = `${file.owner} ${prefix}`;
      const judge = async (): Promise<boolean> => {
        const probed = await (probing ??= this.upstream.probe(request));
        const isOurs = probed === undefined || this.isOurs(probed, candidate, candidates.length === 1);
        // Another file of this prefix may yet be ours.
        if (!probed || !isOurs) this.verdicts.delete(key);
        else this.context.log.stage('serve', `${prefix} is answered with the live files of ${file.owner}`);
        return isOurs;
      };
      const isNamed = file.role === 'script' || file.role === 'stylesheet';
      if (await (isNamed ? remembered(this.verdicts, key, judge) : this.verdicts.get(key))) return file;
    }
    if (probing) this.warnOfNamesake(pathname, candidates);
    return undefined;
  }

  /** The longest name first. A page is the server's to render. */
  private candidates(pathname: string): Candidate[] {
    return [...pathname.matchAll(/\//g)].flatMap(({ index }) => {
      const [prefix, name] = [pathname.slice(0, index + 1), pathname.slice(index + 1)];
      const files = this.site.named(name).length > 0 ? this.site.named(name) : this.site.named(name.replace(HASH, ''));
      return files.filter(({ role }) => role !== 'page').map((file) => ({ prefix, name, file }));
    });
  }

  private isSharedChunk(pathname: string): boolean {
    const stem = SHARED_CHUNK.exec(pathname.replace(HASH, ''))?.[1];
    return stem !== undefined && (this.site.build?.sharedStems.includes(stem) ?? false);
  }

  private folderOf(owner: string): string | undefined {
    return this.catalog?.named.find(({ label }) => label === owner)?.package.outFolder?.path;
  }

  /** By public-path, and by the folder `static` that Django and Flask serve under that name. */
  private statedPrefixes(owner: string): string[] {
    const { publicPath = this.catalog?.treatment.stats?.publicPath, workingDir } = this.context.settings;
    const folder = this.folderOf(owner);
    const inStatic = folder && /(?:^|\/)(static(?:\/.*)?)$/.exec(relativePosix(workingDir, folder))?.[1];
    return [publicPath?.replace(/\/?$/, '/') ?? [], inStatic ? `/${inStatic}/` : []].flat();
  }

  private isOurs({ status, type, body }: Probed, { prefix, name, file }: Candidate, isOnly: boolean): boolean {
    const folder = this.folderOf(file.owner);
    const endsAlike = folder === undefined || path.posix.basename(prefix) === path.basename(folder);
    // It has not been built yet. Some servers answer every unknown path with a page.
    if (status !== 200 || type.startsWith('text/html')) return isOnly || endsAlike;
    if (folder !== undefined && readBytes(path.join(folder, name))?.equals(body)) return true;
    return endsAlike && OUR_ENDING.test(body.subarray(-500).toString());
  }

  private warnOfNamesake(pathname: string, candidates: readonly Candidate[]): void {
    for (const { prefix, file } of candidates.slice(0, 1)) {
      this.context.log.warn({
        package: file.owner,
        message: `${pathname} is named like the artifact ${file.name}, but the server has another file there, so it is not live.`,
        hint: `If it is the artifact, pass --public-path ${prefix}`,
      });
    }
  }
}
