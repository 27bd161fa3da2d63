import path from 'node:path';
import type { Context } from '../run/step-context.js';
import { isFile, readBytes, realPath } from '../support/disk/files.js';
import { replaceFiles } from '../support/disk/write.js';
import { describeChange } from '../support/messages/diff.js';
import { displayPath } from '../support/messages/errors.js';
import { readText } from '../support/values/text.js';
import { ignoredByGit } from './ignored.js';

/** Changes to a user's project, gathered first so that all or none are made, and so that --dry-run can show them. */
export class Edits {
  private readonly texts = new Map<string, string>();

  read(file: string): string | undefined {
    return this.texts.get(file) ?? readText(file);
  }

  /** Leaves a file that exists alone. */
  create(file: string, text: string): void {
    if (!isFile(file)) this.texts.set(file, text);
  }

  change(file: string, text: string): void {
    if (text !== this.read(file)) this.texts.set(file, text);
  }

  /** Gives the paths that were changed, or would be. */
  apply({ settings, log }: Context): string[] {
    const lines = [...this.texts].map(([file, text]) =>
      settings.dryRun
        ? describeChange(displayPath(file), readText(file) ?? '', text)
        : `${isFile(file) ? 'changed' : 'created'} ${displayPath(file)}`,
    );
    if (!settings.dryRun) {
      replaceFiles(
        [...this.texts].map(([file, text]) => [realPath(path.resolve(file)), likeBefore(text, readBytes(file))]),
      );
    }
    log.print(lines.join('\n') || 'Nothing to change.');
    for (const file of this.texts.keys()) {
      const warning = ignoredByGit(realPath(path.resolve(file)));
      if (warning) log.warn(warning);
    }
    return [...this.texts.keys()];
  }
}

/** Keeps a file's own line ends. */
function likeBefore(text: string, before: Buffer | undefined): string {
  return before?.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text;
}
