import { expect } from 'chai';
import { project } from '../support/packages.js';
import { Workspace } from '../support/workspace.js';

describe('a mistake in a Vue component [full]', () => {
  it('is told by its line in the file, in the script and in the template', async () => {
    const ws = new Workspace(
      project('shop', { 'package.json': { dependencies: { vue: '3.5.18' } }, 'a.js': "import './A.vue';" }),
    );
    for (const [script, template, line] of [
      ['const a = = 1;', '<p />', 3],
      ['const a = 1;', '<p v-else />', 5],
    ]) {
      ws.write({ 'src/shop/A.vue': `\n<script setup>\n${script}\n</script>\n<template>${template}</template>` });
      expect(await ws.fails('bundle')).to.contain(`A.vue:${line}:`);
    }
  });
});
