// Chunks and assets load from wherever the artifact itself came from. Only a script that has any gets the code for it.
import type { Chunk, Compilation, Compiler, RuntimeModule } from 'webpack';
import { encodePath } from '../../support/values/escape.js';
import { literal } from '../../support/values/js-literal.js';
import type { Session } from './compilation-state.js';
import { markOf } from './entry-points.js';

type Need = 'publicPath' | 'scriptNonce' | 'loadScript';

/** Node's own `require`, which RequireJS's must not be taken for. */
const IN_NODE = "(typeof require === 'function' && 'cache' in require)";
/** A script that is loaded with type="module" has no element. Then the top of a stack trace has its URL. */
const TOP_FRAME = String.raw`/^(?:Error\n)?.*?(https?:\/\/.*):\d+:\d+/.exec(new Error().stack || '')`;

/** Each overrules what the bundler's runtime has just set. */
function statementsOf(session: Session): Record<Need, string> {
  const { job } = session;
  const script = job.mains.length > 1 ? `${markOf(job)}.script` : 'document.currentScript';
  const onPage = (body: string): string =>
    `if (!${IN_NODE} && typeof document === 'object') (function (script) { ${body} })(${script});`;
  const folder = `source.replace(/[?#].*$/, '').replace(/[^/]*$/, '')`;
  const nonce = onPage('if (script && script.nonce) __webpack_require__.nc = script.nonce;');
  return {
    publicPath: onPage(
      `var source = script ? script.src : (${TOP_FRAME} || [])[1]; __webpack_require__.p = source ? ${folder} : ${literal(folderUrlOf(session))};`,
    ),
    scriptNonce: nonce,
    // The bundler's own loader reads the nonce without asking for it.
    loadScript: `if ${IN_NODE} __webpack_require__.l = function (url, done) { require('./' + url); done({ type: 'load' }); }; ${nonce}`,
  };
}

/** The `public-path` of the job's chunks and assets, for a script that stands in the page and has no URL. */
function folderUrlOf({ job, inputs }: Session): string {
  const { publicPath } = inputs.context.settings;
  return publicPath === undefined ? '' : publicPath.replace(/\/?$/, '/') + encodePath(job.name).replace(/[^/]*$/, '');
}

export function scriptAddressPlugin(session: Session): { apply(compiler: Compiler): void } {
  const statements = statementsOf(session);
  const addTo = (compilation: Compilation, { RuntimeGlobals, RuntimeModule }: Compiler['webpack']): void => {
    const moduleOf = (need: Need): RuntimeModule =>
      // The stage and the name put it just after what it overrules.
      Object.assign(
        new RuntimeModule(
          `wheelpack ${need}`,
          need === 'scriptNonce' ? RuntimeModule.STAGE_ATTACH : RuntimeModule.STAGE_BASIC,
        ),
        {
          generate: () => statements[need],
        },
      );
    // A worker has a runtime of its own, and no script element.
    const isOfPage = (chunk: Chunk): boolean =>
      [...compilation.entrypoints.values()].some((entry) => entry.getRuntimeChunk() === chunk);
    const add = (need: Need) => (chunk: Chunk) => {
      if (isOfPage(chunk)) compilation.addRuntimeModule(chunk, moduleOf(need));
    };
    const { runtimeRequirementInTree } = compilation.hooks;
    for (const need of Object.keys(statements) as Need[]) {
      runtimeRequirementInTree.for(RuntimeGlobals[need]).tap('wheelpack', add(need));
    }
  };
  return {
    apply: ({ hooks, webpack }) => hooks.thisCompilation.tap('wheelpack', (compilation) => addTo(compilation, webpack)),
  };
}
