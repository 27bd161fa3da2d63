import { expect } from 'chai';
import { hookFilesOf } from '../src/python/source-trees/hooks.js';
import { Workspace } from './support/workspace.js';

describe("a backend's hooks", () => {
  it("include the modules of setuptools' cmdclass", () => {
    const ws = new Workspace({ 'src/shop/build.py': '', 'tasks.py': '' });
    const cmdclass = { build_py: 'shop.build.Build', sdist: 'shop.build.Sdist', bdist_wheel: 'tasks:Wheel' };
    expect(hookFilesOf(ws.root, { tool: { setuptools: { cmdclass } } })).to.deep.equal(
      ['src/shop/build.py', 'tasks.py'].map((name) => ws.path(name)),
    );
  });
});
