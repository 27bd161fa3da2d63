import { eachMapping, originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { expect } from 'chai';
import { transformSync } from 'esbuild';
import fs from 'node:fs';
import { minifySync } from 'oxc-minify';
import { composeAfter } from '../src/bundle/output/compose-maps.js';

describe('composing source maps', () => {
  it('leads each place where tracing through both maps leads', () => {
    const source = fs.readFileSync(new URL('../src/npm/unlocked/own-install.ts', import.meta.url));
    const compiled = transformSync(source, { loader: 'ts', format: 'cjs', sourcemap: 'external', sourcefile: 'a.ts' });
    const { map } = minifySync('a.js', compiled.code, { sourcemap: true });
    const [first, composed] = [new TraceMap(compiled.map), new TraceMap(composeAfter(JSON.parse(compiled.map))(map))];
    const placeIn = (trace, line, column) => ({ ...originalPositionFor(trace, { line, column }), name: null });
    let checked = 0;
    eachMapping(
      new TraceMap({ ...map, version: 3 }),
      ({ generatedLine, generatedColumn, originalLine, originalColumn }) => {
        expect(placeIn(composed, generatedLine, generatedColumn)).to.deep.equal(
          placeIn(first, originalLine, originalColumn),
        );
        checked++;
      },
    );
    expect(checked).to.be.above(1000);
    expect(composed.names).to.include('lockFile');
  });
});
