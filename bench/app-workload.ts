// An application of the usual kind: React and TypeScript, seven npm packages, CSS, one minified entry, and five modules
// and a test file for each feature. Half of the tests draw into the DOM. They run under mocha and Vitest alike.
import { within, type Files } from '../test/support/workspace.js';

export const DEPENDENCIES = {
  '@popperjs/core': '^2.11.8',
  bootstrap: '^5.3.3',
  'chart.js': '^4.4.0',
  'date-fns': '^4.1.0',
  'lodash-es': '^4.17.21',
  react: '^19.1.0',
  'react-dom': '^19.1.0',
};
const ROWS = 'const rows = [2, 1].map((size) => ({ name: `r${size}`, size, due: new Date(2020, 0, size) }));';

const numbers = (length: number): number[] => Array.from({ length }, (_unused, index) => index);

/** What the entry leaves in `globalThis.total`, if no weight has been edited. */
export const totalOf = (features: number): number => (features * (features + 1)) / 2;

export function modelSource(n: number, weight = n + 1): string {
  const rules = numbers(6).map(
    (k) => `export function rule${k}(rows: readonly Row[], limit: number): string[] {
  return rows.filter((row) => row.size > limit + ${k}).map((row) => \`\${row.name}:${n}.${k}\`);
}\n`,
  );
  return `export interface Row { name: string; size: number; due: Date }\nexport const weight = ${weight};\n${rules.join('')}`;
}

function feature(n: number): Files {
  const drawn = `import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { List } from './list';
${ROWS}
it('draws list ${n}', () => {
  const home = document.createElement('div');
  const root = createRoot(home);
  flushSync(() => root.render(<List rows={rows} />));
  expect(home.querySelector('li')?.textContent).to.equal('r1:${n}.0 2020-01-01');
  root.unmount();
});\n`;
  const sorted = `import { ordered } from './store';
${ROWS}
it('orders ${n}', () => { expect(ordered(rows)[0]?.size).to.equal(1); });\n`;
  return within(`shop/f${n}`, {
    'model.ts': modelSource(n),
    'format.ts': `import { format } from 'date-fns';
import { rule0, type Row } from './model';
export const label = (row: Row): string => \`\${rule0([row], -1)[0]} \${format(row.due, 'yyyy-MM-dd')}\`;\n`,
    'store.ts': `import { sortBy } from 'lodash-es';
import type { Row } from './model';
export const ordered = (rows: readonly Row[]): Row[] => sortBy(rows, 'size');\n`,
    'list.tsx': `import { label } from './format';
import type { Row } from './model';
import { ordered } from './store';
import './list.css';
export function List({ rows }: { rows: readonly Row[] }) {
  return <ul className="f${n}">{ordered(rows).map((row) => <li key={row.name}>{label(row)}</li>)}</ul>;
}\n`,
    'index.ts': "export { List } from './list';\nexport { weight } from './model';\n",
    'list.css': `.f${n} { margin: ${n}px; }\n`,
    ...(n % 2 ? { 'list.test.tsx': drawn } : { 'store.test.ts': sorted }),
  });
}

export function application(features: number): Files {
  const names = numbers(features).map((n) => `f${n}`);
  const artifact = { entry: 'shop/main', format: 'esm', minify: true, extractCss: true };
  return {
    'pyproject.toml': '[project]\nname = "shop"\nversion = "1.0"\n\n[project.entry-points.wheelpack]\nshop = "shop"\n',
    'shop/__init__.py': '',
    'shop/tsconfig.json': { compilerOptions: { jsx: 'react-jsx' } },
    'shop/package.json': { dependencies: DEPENDENCIES, wheelpack: { artifacts: { 'shop.js': artifact } } },
    'shop/main.tsx': `import 'bootstrap/dist/css/bootstrap.css';
import Chart from 'chart.js/auto';
import { createRoot } from 'react-dom/client';
${names.map((name) => `import * as ${name} from './${name}';\n`).join('')}const features = [${names.join(', ')}];
Object.assign(globalThis, {
  total: features.reduce((sum, { weight }) => sum + weight, 0),
  Chart,
  start: (home: Element) => createRoot(home).render(features.map(({ List }, key) => <List key={key} rows={[]} />)),
});\n`,
    ...Object.assign({}, ...numbers(features).map(feature)),
  };
}

/** What the same project has for the other tools. */
export const PEER_FILES: Files = {
  'package.json': {
    type: 'module',
    dependencies: DEPENDENCIES,
    devDependencies: {
      vite: '8',
      '@vitejs/plugin-react': '6',
      vitest: '4',
      jsdom: '29.1.1',
      '@rspack/core': '2.3.7',
      esbuild: '0.28',
    },
  },
  'vite.config.js': `export default {
  build: { outDir: 'out', rolldownOptions: { input: 'shop/main.tsx', output: { entryFileNames: 'shop.js' } } },
  test: { globals: true, environment: 'jsdom' },
};\n`,
  'rspack.js': `import { rspack } from '@rspack/core';
const options = { jsc: { parser: { syntax: 'typescript', tsx: true }, transform: { react: { runtime: 'automatic' } } } };
rspack({
  mode: 'production',
  entry: './shop/main.tsx',
  devtool: 'source-map',
  resolve: { extensions: ['.tsx', '.ts', '...'] },
  module: { rules: [{ test: /\\.tsx?$/, loader: 'builtin:swc-loader', options }, { test: /\\.css$/, type: 'css' }] },
  output: { path: process.cwd() + '/out', filename: 'shop.js' },
}).run((error, stats) => {
  if (error || stats.hasErrors()) throw error ?? new Error(stats.toString('errors-only'));
});\n`,
};
