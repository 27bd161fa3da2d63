// Does tsc's work on one of the project's scripts, but for checking it.
import type { TransformOptions } from 'esbuild';
import type { LoaderContext } from 'webpack';
import { WheelpackError } from '../../support/messages/errors.js';
import { esbuild } from '../../support/processes/esbuild.js';
import { decodeText } from '../../support/values/text.js';
import { esbuildProblems } from '../../transpile/esbuild-problems.js';
import { inlineEnums } from '../inline-enums.js';
import type { Round } from '../round.js';

export const raw = true;

export default function compileScript(this: LoaderContext<{ round(): Round }>, input: Buffer): Promise<string> {
  const [round, file] = [this.getOptions().round(), this.resourcePath];
  return round.attempt(async () => {
    const { options = {} } = (round.sourcesOf(file) ?? round.own).tsconfig ?? {};
    const isTypeScript = /\.[cm]?tsx?$/.test(file);
    const { code } = await esbuild()
      .transform(decodeText(input, file), {
        loader: !isTypeScript ? 'jsx' : file.endsWith('x') ? 'tsx' : 'ts',
        sourcefile: file,
        // Browsers that run JupyterLab 4 have all of this. The tsconfig's target still decides what a class field means.
        target: 'es2022',
        tsconfigRaw: { compilerOptions: { target: 'es5', ...options } } as TransformOptions['tsconfigRaw'],
        logLevel: 'silent',
      })
      .catch((error: unknown) => {
        throw new WheelpackError('compile', esbuildProblems(error));
      });
    return isTypeScript ? inlineEnums(code, file, round.enumsOf) : code;
  });
}
