import path from 'node:path';
import { ESLint } from 'eslint';
import { withoutExtension } from '../catalog/file-types.js';
import type { CatalogPackage, SourceFile } from '../catalog/model.js';
import { isWithin } from '../support/disk/files.js';
import { messageOf, WheelpackError } from '../support/messages/errors.js';
import type { Log } from '../support/messages/log.js';
import type { Message } from './default-rules.js';

/** A project's own ESLint configuration. */
export class ProjectRules {
  private readonly eslint: ESLint;
  private readonly folder: string;

  constructor(
    private readonly file: string,
    private readonly owner: CatalogPackage,
  ) {
    this.folder = path.dirname(file);
    this.eslint = new ESLint({ cwd: this.folder, overrideConfigFile: file });
  }

  /** False where it imports what the project's own node_modules lacks, as in a fresh clone. */
  async isUsable(log: Log): Promise<boolean> {
    try {
      await this.eslint.isPathIgnored(this.file);
    } catch (error) {
      const missing = /Cannot find (?:package|module) '([^./][^']*)'|The '(jiti)' library/.exec(messageOf(error));
      if (!missing) return true;
      log.warn({
        file: this.file,
        message: `It needs ${missing[1] ?? missing[2]}, which is not installed beside it, so the default rules apply.`,
        hint: "To lint with your own rules, install the project's npm packages there.",
      });
      return false;
    }
    return true;
  }

  /** Undefined for a file that the configuration says nothing about, such as TypeScript when it names only JavaScript. */
  async lint(text: string, source: SourceFile): Promise<Message[] | undefined> {
    // ESLint passes over files outside its folder, so an installed file is linted as if it lay inside.
    const inTree = this.owner.node.distribution.sourceRoot !== undefined && isWithin(source.path, this.folder);
    const filePath = inTree ? source.path : path.join(this.folder, source.place);
    try {
      if (await this.eslint.isPathIgnored(filePath)) {
        return (await this.eslint.isPathIgnored(`${withoutExtension(filePath)}.js`)) ? [] : undefined;
      }
      const { rules = {} } = (await this.eslint.calculateConfigForFile(filePath)) as { rules?: object };
      if (Object.keys(rules).length === 0) return undefined;
      return (await this.eslint.lintText(text, { filePath })).flatMap(({ messages }) => messages);
    } catch (error) {
      const message = `ESLint cannot use this configuration: ${messageOf(error).split('\n')[0]}`;
      throw new WheelpackError(
        'lint',
        { file: this.file, message, hint: 'Correct it, install what it imports, or pass --no-lint.' },
        { cause: error },
      );
    }
  }
}
