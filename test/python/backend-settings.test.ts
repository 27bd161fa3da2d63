import { expect } from 'chai';
import { Exclusions } from '../../src/python/source-trees/exclusions.js';
import { WheelPlaces } from '../../src/python/source-trees/wheel-places.js';
import { Workspace, type Files } from '../support/workspace.js';

const SCRIPT = 'src/shop/static/app.js';

function rootOf(backend: string, settings: string | Files) {
  const [toml, files] = typeof settings === 'string' ? [settings, {}] : ['', settings];
  const pyproject = `[build-system]\nbuild-backend = "${backend}"\n${toml}`;
  return new Workspace({ 'pyproject.toml': pyproject, 'src/shop/__init__.py': '', ...files }).root;
}

describe("a backend's settings", () => {
  const maps: [excluded: boolean, backend: string, settings: string | Files][] = [
    [true, 'hatchling.build', '[tool.hatch.build]\nartifacts = ["src/shop/static/**", "!*.map"]'],
    [true, 'hatchling.build', { 'hatch.toml': '[build.targets.wheel]\nexclude = ["static", "*.js.map"]' }],
    [false, 'hatchling.build', '[tool.hatch.build]\nexclude = ["static"]'],
    [false, 'hatchling.build', '[tool.hatch.build]\nexclude = ["*.map", "!app.js.map"]'],
    [true, 'setuptools.build_meta', '[tool.setuptools.exclude-package-data]\n"*" = ["*.map"]'],
    [true, 'setuptools.build_meta', { 'setup.cfg': '[options.exclude_package_data]\nshop =\n  *.txt\n  *.map\n' }],
    [true, 'setuptools.build_meta', { 'setup.py': 'setup(exclude_package_data={"": ["*.txt", "static/*.map"]})' }],
    [true, 'setuptools.build_meta', { 'MANIFEST.in': 'graft src\nglobal-exclude *.pyc *.map' }],
    [false, 'setuptools.build_meta', { 'MANIFEST.in': 'recursive-exclude src *.map\ngraft src' }],
    [false, 'setuptools.build_meta', '[tool.poetry]\nexclude = ["**/*.map"]'],
    [true, 'poetry.core.masonry.api', '[tool.poetry]\nexclude = ["**/*.map"]'],
    [true, 'pdm.backend', '[tool.pdm.build]\nexcludes = ["**/*.map"]'],
    [true, 'flit_core.buildapi', '[tool.flit.sdist]\nexclude = ["src/shop/static/*.map"]'],
    [true, 'uv_build', '[tool.uv.build-backend]\nwheel-exclude = ["*.map"]'],
  ];
  it('say whether source maps stay out', () => {
    for (const [excluded, backend, settings] of maps) {
      const found = new Exclusions(rootOf(backend, settings)).singleOut(`${SCRIPT}.map`, SCRIPT);
      expect(found, JSON.stringify(settings)).to.equal(excluded);
    }
  });

  it('say where data files go', () => {
    const sent = {
      'setuptools.build_meta': '[tool.setuptools.data-files]\n"share/x" = ["ext/**/*.js"]',
      'pdm.backend': '[tool.pdm.build.wheel-data]\ndata = [{ path = "ext/share/**/*.js", relative-to = "ext" }]',
      'flit_core.buildapi': '[tool.flit.external-data]\ndirectory = "ext"',
      uv_build: '[tool.uv.build-backend]\ndata = { data = "ext" }',
    };
    for (const [backend, toml] of Object.entries(sent)) {
      const places = new WheelPlaces(rootOf(backend, toml), 'shop');
      const found = ['ext/share/x/a.js', 'other/a.js'].map((name) => places.of(name));
      expect(found, backend).to.deep.equal([['{data}/data/share/x/a.js'], []]);
    }
  });
});
