import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import ts from 'typescript';
import { TsconfigChain } from '../src/transpile/tsconfig-chain.js';
import { ROOT } from './support/tools.js';
import { Workspace } from './support/workspace.js';

const VALUES = {
  target: ['ES2017', 'esnext', null],
  jsx: ['React', 'react-jsx', null],
  jsxImportSource: ['preact', 'solid-js'],
  experimentalDecorators: [true, false, null],
  useDefineForClassFields: [true, false],
  baseUrl: ['.', './src', '..', '${configDir}/lib', null],
  paths: [{ '@/*': ['./a/*', '../b/*'] }, { x: ['${configDir}/x.ts'] }, null],
};
/** Each base, with the ways to name it from the project's folder. */
const BASES = {
  'base.json': ['./base.json', './base', '.\\base.json'],
  'configs/inner.json': ['./configs/inner'],
  'node_modules/plain/tsconfig.json': ['plain', 'plain/tsconfig.json', 'plain/tsconfig'],
  'node_modules/@scope/field/custom.json': ['@scope/field', '@scope/field/custom'],
  'node_modules/exported/files/strict.json': ['exported', 'exported/strict'],
  'linked/tsconfig.json': ['linked'],
};
const PACKAGES = {
  'index.ts': '',
  'node_modules/plain/package.json': { name: 'plain', main: 'index.js' },
  'node_modules/plain/index.js': '',
  'node_modules/@scope/field/package.json': { name: '@scope/field', tsconfig: 'custom.json' },
  'node_modules/exported/package.json': {
    name: 'exported',
    exports: { '.': { import: './no.json', require: './files/strict.json' }, './strict': './files/strict.json' },
  },
  'linked/package.json': { name: 'linked' },
};

const options = fc.record(
  Object.fromEntries(Object.entries(VALUES).map(([key, values]) => [key, fc.constantFrom<unknown>(...values)])),
  { requiredKeys: [] },
);
const names = (from: string[]) => fc.array(fc.constantFrom(...from), { maxLength: 3 });
const layouts = fc.record({
  'tsconfig.json': fc.record({
    compilerOptions: options,
    extends: fc.oneof(names(Object.values(BASES).flat()), fc.constantFrom(...Object.values(BASES).flat())),
  }),
  ...Object.fromEntries(Object.keys(BASES).map((file) => [file, fc.record({ compilerOptions: options })])),
  'configs/inner.json': fc.record({ compilerOptions: options, extends: names(['../base', 'plain', 'exported']) }),
});
const LAYOUTS = fc.sample(layouts, { seed: 4, numRuns: 300 });

function workspace() {
  const ws = new Workspace(PACKAGES);
  fs.symlinkSync('../linked', ws.path('node_modules/linked'));
  return ws;
}

/** What `tsc --showConfig` prints, from the functions behind it. It leaves out where `paths` start, so that is added. */
function asTypeScriptReads(file: string) {
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: ({ messageText }) => expect.fail(messageText) };
  const parsed = ts.getParsedCommandLineOfConfigFile(file, {}, host);
  const shown = (ts as unknown as { convertToTSConfig }).convertToTSConfig(parsed, file, ts.sys).compilerOptions;
  const { baseUrl, paths, pathsBasePath } = parsed.options;
  const absolute = (targets: string[]) => targets.map((one) => path.resolve(baseUrl ?? String(pathsBasePath), one));
  const stated = Object.keys(VALUES).filter((key) => parsed.options[key] !== undefined);
  return {
    shown,
    options: {
      ...Object.fromEntries(stated.map((key) => [key, shown[key]])),
      ...(baseUrl && { baseUrl }),
      ...(paths && { paths: Object.fromEntries(Object.entries(paths).map(([key, to]) => [key, absolute(to)])) }),
    },
  };
}

describe('tsconfig.json', () => {
  it(`is read as TypeScript reads it, in ${LAYOUTS.length} seeded layouts`, async () => {
    const ws = workspace();
    const file = ws.path('tsconfig.json');
    for (const layout of LAYOUTS) {
      ws.write(layout);
      const chain = new TsconfigChain(file, []);
      expect([chain.options, chain.missing], JSON.stringify(layout)).to.deep.equal([
        asTypeScriptReads(file).options,
        [],
      ]);
    }
    const printed = await ws.exec(process.execPath, [
      path.join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--showConfig',
    ]);
    expect(JSON.parse(printed).compilerOptions).to.deep.equal(
      JSON.parse(JSON.stringify(asTypeScriptReads(file).shown)),
    );
  });

  it('names a base that is missing, broken, or its own', () => {
    const ws = new Workspace({
      'a.json': '{\n"extends": "nowhere" }',
      'b.json': { extends: './c' },
      'c.json': '{\n\n,',
    });
    ws.write({ 'd.json': { extends: './d.json' } });
    expect(new TsconfigChain(ws.path('a.json'), []).missing).to.deep.equal([
      { file: ws.path('a.json'), line: 2, message: 'It extends "nowhere", which was not found.' },
    ]);
    expect(() => new TsconfigChain(ws.path('b.json'), [])).to.throw('c.json:3');
    expect(() => new TsconfigChain(ws.path('d.json'), [])).to.throw('extends itself');
  });
});
