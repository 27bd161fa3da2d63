import fs from 'node:fs';
import { expect } from 'chai';
import { readSetupCall } from '../../src/python/source-trees/setup-call.js';
import { PYTHON, pythons, sh } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

const VALUE = { dependencies: { ms: '^2' } };
const LITERAL = "{'dependencies': {'ms': '^2'}}";
const HEAD = 'import json, os, sys\nfrom setuptools import setup\n';

const READABLE = {
  'a name': `wanted = ${LITERAL}\nsetup(long_description=open('setup.py').read(), package_json=wanted)`,
  'dict() and parts': `import setuptools as st\nMS: str = '^%d' % 2\nbase = dict(ms=f'{MS}')\nst.setup(package_json=dict(dependencies={**base}))`,
  'json.dumps': `from json import dumps, loads\nsetup(package_json=loads(dumps(${LITERAL}, indent=2)))`,
  '**kwargs': `kw = dict(version=os.getenv('V'))\nkw.update(package_json=${LITERAL})\nif sys.platform:\n  kw['zip_safe'] = False\nsetup(**kw)`,
  'later changes': `a = {}\nb = a\nb.setdefault('dependencies', {})['ms'] = '^1'\na['dependencies'].update({'ms': '^' + '2'})\nprint(a)\nsetup(package_json=a)\na.clear()`,
  'main()': `def needs(v):\n  return {'dependencies': {'ms': v}}\ndef main():\n  setup(package_json=needs('^2'))\nif __name__ == '__main__':\n  main()`,
  'a file': `with open(os.path.join(os.path.dirname(__file__), 'npm.json')) as f:\n  p = json.load(f)\nsetup(package_json=p)`,
  'a Path': `from pathlib import Path\nsetup(package_json=json.loads((Path(__file__).resolve().parent / 'npm.json').read_text(encoding='utf8')))`,
};
const UNREADABLE = {
  'a condition': `p = ${LITERAL}\nif os.getenv('X'):\n  p = {}\nsetup(package_json=p)`,
  'a change under a condition': `p = ${LITERAL}\nd = p['dependencies']\nif os.getenv('X'):\n  d.update(a='1')\nsetup(package_json=p)`,
  'a loop': `p = ${LITERAL}\nfor n in 'ab':\n  p['dependencies'][n] = '*'\nsetup(package_json=p)`,
  'a deletion': `p = ${LITERAL}\ndel p['dependencies']['ms']\nsetup(package_json=p)`,
  'code of others': `import helper\nk = {'package_json': ${LITERAL}}\nhelper.adjust(k)\nsetup(**k)`,
  'an import': 'from helper import package_json\nsetup(package_json=package_json)',
  'an early return': `def f():\n  if os.getenv('X'):\n    return {}\n  return ${LITERAL}\nsetup(package_json=f())`,
  'a global': `p = {}\ndef f():\n  global p\n  p = ${LITERAL}\nf()\nsetup(package_json=p)`,
  'two calls': `if os.getenv('X'):\n  setup()\nelse:\n  setup(package_json=${LITERAL})`,
  'no end': 'def f():\n  return f()\nsetup(package_json=f())',
  'Python 2': `print "hello"\nsetup(package_json=${LITERAL})`,
};

const tree = (body: string) => new Workspace({ 'setup.py': HEAD + body, 'npm.json': VALUE });
const read = (ws: Workspace, python = PYTHON, cache?: string) =>
  readSetupCall(ws.root, ['package_json'], python, cache);

describe('the keywords in a setup.py', () => {
  for (const [form, body] of Object.entries(READABLE)) {
    it(`are read through ${form}`, () => {
      expect(read(tree(body))).to.deep.equal({ values: { package_json: VALUE }, unread: [] });
    });
  }

  for (const [form, body] of Object.entries(UNREADABLE)) {
    it(`are not guessed after ${form}`, () => {
      expect(read(tree(body))).to.deep.equal({ values: {}, unread: ['package_json'] });
    });
  }

  it('are read with nothing run or written', () => {
    const ws = tree(`open('ran', 'w').write('')\nos.mkdir(os.path.dirname(__file__) + '/ran')\n${READABLE['a name']}`);
    expect(read(ws).values).to.deep.equal({ package_json: VALUE });
    expect([fs.readdirSync(ws.root).sort(), fs.existsSync('ran')]).to.deep.equal([['npm.json', 'setup.py'], false]);
  });

  it('cost a process only when a file that they come from has changed', () => {
    const ws = tree(READABLE['a file']).write({ python: `#!/bin/sh\necho >> "$0.log"\nexec "${PYTHON}" "$@"` });
    fs.chmodSync(ws.path('python'), 0o755);
    const again = () => [
      read(ws, ws.path('python'), ws.path('cache')).values.package_json,
      ws.read('python.log').length,
    ];
    expect([again(), again()]).to.deep.equal([
      [VALUE, 1],
      [VALUE, 1],
    ]);
    ws.write({ 'npm.json': {} });
    expect(again()).to.deep.equal([{}, 2]);
  });

  it('[full] are those that running it gives, on every Python', () => {
    const setuptools = 'import json\ndef setup(**given):\n  print(json.dumps(given["package_json"]))';
    for (const body of Object.values(READABLE)) {
      const ws = tree(body).write({ 'setuptools.py': setuptools });
      const ran = JSON.parse(sh(PYTHON, ['setup.py'], { cwd: ws.root }).trim().split('\n').at(-1));
      for (const python of pythons().values()) expect(read(ws, python).values.package_json, body).to.deep.equal(ran);
    }
  });
});
