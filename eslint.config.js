import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import noImportCircle from './scripts/no-import-circle.js';

/** Data moves one way: each folder of src/ may import those before it, and none after. */
const LAYERS = [
  'support',
  'run',
  'python',
  'catalog',
  'npm',
  'transpile',
  'bundle',
  'own-build',
  'jupyterlab',
  'streams',
  'lint',
  'testing',
  'publish',
  'dev',
  'adopt',
  'command',
];

const forbid = (files, regex, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

export default tseslint.config(
  {
    ignores: [
      'lib',
      '.cache',
      '**/dist',
      '**/coverage',
      '**/.wheelpack',
      '**/.venv',
      '**/build',
      'examples/**/static',
      'test/released/*/project',
      'test/probes',
    ],
  },
  {
    // Named outright, so that `gulp --package other` from here gives that package the default rules and not ours.
    files: ['*', '{src,tasks,test,bench,scripts,examples,starters}/**/*'].map(
      (pattern) => `${pattern}.{js,cjs,ts,cts}`,
    ),
    extends: [js.configs.recommended, tseslint.configs.recommended],
    languageOptions: { globals: globals.node },
    rules: {
      curly: ['error', 'multi-line'],
      eqeqeq: ['error', 'smart'],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts', 'tasks/**/*.ts'],
    plugins: { ours: { rules: { 'no-import-circle': noImportCircle } } },
    rules: { '@typescript-eslint/explicit-module-boundary-types': 'error', 'ours/no-import-circle': 'error' },
  },
  ...LAYERS.map((layer, index) =>
    forbid(
      [`src/${layer}/**`],
      // The fronts run the tasks, which may import every other folder.
      `^(\\.\\./)+(${[...LAYERS.slice(index + 1), layer === 'command' ? 'index' : 'tasks|index'].join('|')})(/|\\.js)`,
      `src/${layer} may import only the folders before it: ${LAYERS.slice(0, index).join(', ') || 'none'}.`,
    ),
  ),
  forbid(
    ['src/runtime/**'],
    '^(node:|\\.\\./\\.\\./)',
    'src/runtime runs in browsers, so it imports nothing from Node or the rest of src.',
  ),
  {
    files: ['tasks/*.ts'],
    rules: {
      'no-restricted-syntax': ['error', { selector: 'ImportExpression', message: 'List it in steps/on-demand.ts.' }],
    },
  },
  // This code goes into artifacts, and keeps to ES5.
  { files: ['src/runtime/artifact/**'], rules: { 'no-var': 'off', 'prefer-spread': 'off', 'prefer-const': 'off' } },
  {
    files: ['examples/**', 'starters/**'],
    languageOptions: { globals: { ...globals.browser, ...globals.mocha, expect: 'readonly' } },
  },
  { files: ['**/*.cts'], rules: { '@typescript-eslint/no-require-imports': ['error', { allowAsImport: true }] } },
  { files: ['test/**'], rules: { '@typescript-eslint/no-unused-expressions': 'off' } },
);
