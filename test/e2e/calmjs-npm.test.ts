import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { edgeLists, reaches } from '../support/graphs.js';
import { wheel } from '../support/packages.js';
import { environment } from '../support/tools.js';
import { within, Workspace } from '../support/workspace.js';

// calmjs's own entry point, called once for each package, so that Python starts only once.
const ASK_CALMJS = `
import contextlib, io, json, sys
from calmjs.runtime import main

def view(name: str) -> object:
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main(["npm", "--view", name])
    return json.loads(out.getvalue())

print(json.dumps([view(name) for name in sys.argv[1:]]))`;

const SECTIONS = ['dependencies', 'devDependencies'];
const table = fc.dictionary(
  fc.constantFrom('a', 'b', 'c', 'd', 'e', 'f'),
  fc.constantFrom('^1.0.0', '~1.2.0', '^2.0.0', '3.0.0', null),
  { maxKeys: 3, noNullPrototype: true },
);
const manifest = fc.record(
  {
    dependencies: table,
    devDependencies: table,
    name: fc.constant('own-name'),
    scripts: fc.constant({ a: 'b' }),
    peerDependencies: fc.constant({ p: '1' }),
  },
  { requiredKeys: [] },
);
const graphs = fc.sample(
  fc.tuple(edgeLists, fc.array(fc.option(manifest, { nil: undefined }), { minLength: 7, maxLength: 7 })),
  { seed: 21, numRuns: 120 },
);

describe('npm-manifest --view beside real calmjs [full]', () => {
  it('agrees on 120 seeded graphs, but for nulls and for a dependency that beat its dependant', async () => {
    const ws = new Workspace();
    for (const [g, [edges, manifests]] of graphs.entries()) {
      for (const [n, list] of edges.entries()) {
        ws.write(
          within(
            'site',
            wheel(
              `g${g}p${n}`,
              {},
              {
                entryPoints: '',
                requires: list.map((next) => `g${g}p${next}`),
                metadata: manifests[n] && { 'package.json': manifests[n] },
              },
            ),
          ),
        );
      }
    }
    ws.env.PYTHONPATH = ws.path('site');
    const python = path.join(environment('nunja'), 'bin/python');
    const theirs = JSON.parse(await ws.exec(python, ['-c', ASK_CALMJS, ...graphs.map((_graph, g) => `g${g}p0`)]));

    let identical = 0;
    for (const [g, [edges, manifests]] of graphs.entries()) {
      const ours = JSON.parse(
        (await ws.ok(`npm-manifest --view --on-conflict last --python ${python} --package g${g}p0`)).stdout,
      );
      identical += Number(isDeepStrictEqual(ours, theirs[g]));
      const inGraph = [...edges.keys()].filter((n) => n === 0 || reaches(edges, 0, n));
      for (const section of SECTIONS) {
        for (const name of 'abcdef') {
          const [our, their] = [ours[section][name] ?? null, theirs[g][section][name] ?? null];
          const asking = (value) => inGraph.filter((n) => manifests[n]?.[section]?.[name] === value);
          const isOverridden = (n: number) =>
            inGraph.some(
              (other) => manifests[other]?.[section]?.[name] !== undefined && other !== n && reaches(edges, other, n),
            );
          if (our !== their) {
            expect(
              asking(their).some(isOverridden) && asking(our).length > 0,
              `graph ${g}: ${name} is ${our}, not ${their}`,
            ).to.equal(true);
          }
        }
        expect(Object.values(ours[section])).not.to.contain(null);
      }
      const rest = ({ dependencies: _a, devDependencies: _b, ...others }) => others;
      expect(rest(ours), `graph ${g}`).to.deep.equal(rest(theirs[g]));
    }
    console.log(`      identical on ${identical} of ${graphs.length}`);
    expect(identical).to.be.at.least(100);
  });
});
