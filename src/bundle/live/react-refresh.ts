// React's Fast Refresh: oxc marks the components and hooks, and react-refresh replaces them.
import path from 'node:path';
import { provideTool } from '../../npm/tools/tool-cache.js';
import { replaceFile } from '../../support/disk/write.js';
import { oncePer } from '../../support/lazy.js';
import { findTool } from '../../support/tools.js';
import { literal } from '../../support/values/js-literal.js';
import type { SourceMap } from '../../transpile/source-maps.js';
import type { Session } from '../engine/compilation-state.js';
import { definedNames } from '../engine/free-names.js';
import { composeAfter } from '../output/compose-maps.js';

interface Transformer {
  transformSync(file: string, code: string, options: object): { code: string; map: SourceMap; errors: unknown[] };
}

const PURPOSE = 'Replacing React components';
const RUNTIME = '@wheelpack/live/react.js';
const IMPORTS_REACT = /^import\b[^;]*\bfrom ["']react(\/jsx-runtime)?["']/m;

/** React's production build has no refresh. */
const usesRefresh = oncePer(
  (session: Session): boolean =>
    session.job.hot === true &&
    findTool('react', session.inputs.npm.folders) !== undefined &&
    !definedNames(session)['process.env.NODE_ENV']?.includes('production'),
);

/** The requests that must run before the entry. */
export async function prepareRefresh(session: Session): Promise<string[]> {
  if (!usesRefresh(session)) return [];
  const { npm, context } = session.inputs;
  const runtime = path.join(await provideTool('react-refresh', PURPOSE, npm.folders, context), 'runtime.js');
  replaceFile(path.join(session.folder, 'refresh.js'), `module.exports = require(${literal(runtime)});\n`);
  return [RUNTIME];
}

export async function withRefresh(
  script: { code: string; map?: SourceMap },
  session: Session,
): Promise<{ code: string; map?: SourceMap }> {
  const mayDraw = IMPORTS_REACT.test(script.code);
  const mayHaveHooks = /^export\b/m.test(script.code) && /\buse[A-Z]\w*\(/.test(script.code);
  if (!usesRefresh(session) || !(mayDraw || mayHaveHooks)) return script;
  const { transformSync } = await session.tool<Transformer>('oxc-transform', PURPOSE);
  const refresh = { refreshReg: '__register__', refreshSig: '__signature__' };
  const options = { lang: 'jsx', sourceType: 'module', sourcemap: true, jsx: { refresh } };
  const { code, map, errors } = transformSync('module.jsx', script.code, options);
  if (errors.length > 0) return script;
  const added = [
    `import * as __refresh__ from '${RUNTIME}';`,
    'function __register__(type, name) { __refresh__.register(__webpack_module__, type, name); }',
    'function __signature__() { return __refresh__.signature(); }',
    ...(mayDraw ? ['__refresh__.acceptComponents(__webpack_module__);'] : []),
  ];
  return { code: [code, ...added].join('\n'), map: script.map && composeAfter(script.map)(map) };
}
