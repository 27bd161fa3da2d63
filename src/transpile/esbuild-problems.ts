import type { Message } from 'esbuild';
import { messageOf, usageError, type Problem } from '../support/messages/errors.js';

/** The problems in an esbuild failure. Any other error is thrown again. */
export function esbuildProblems(error: unknown): Problem[] {
  const messages = (error as { errors?: Message[] }).errors;
  const invalid = /Invalid (target|version).*?(?= in "--target|$)/m.exec(messageOf(error));
  if (invalid) {
    throw usageError(
      `--target: ${invalid[0]}.`,
      'Give a language level or a browser, such as es2018, chrome90 or safari14.',
    );
  }
  if (!messages?.length) throw error;
  return messages.map(({ text, location, notes }) => {
    const lowering = text.includes('to the configured target environment');
    return {
      file: location?.file,
      line: location?.line,
      column: location ? location.column + 1 : undefined,
      message: [
        `${text}.`,
        ...(location?.lineText && location.lineText.length < 160 ? [`  ${location.lineText.trim()}`] : []),
      ].join('\n'),
      hint: lowering
        ? 'Raise --target, or lower it with your own Babel configuration and --babel.'
        : (notes[0]?.text.replace(/:$/, '.') ?? 'Correct it and run again.'),
    };
  });
}
