import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { CLI, ROOT } from '../support/tools.js';
import { Workspace } from '../support/workspace.js';

/** A code block, with the file name that stands on a line of its own before it. */
const BLOCK = /(?:^`([^`\n]+)`:\n\n)?^```(\w*)\n([^]*?)^```/gm;

describe('each guide works word for word in an empty folder [full]', () => {
  const outcomes = {
    'ship-a-package': 'dist/greeter-1.0.tar.gz',
    'existing-front-end': 'timer/static/timer.js',
    'build-a-site': 'dist/site.js',
    'write-an-add-on': 'split/addon.js',
    'from-calmjs': 'nunja-0.1.0/src/nunja/package.json',
    'own-gulpfile': 'dist/shop.js',
  };
  for (const [guide, outcome] of Object.entries(outcomes)) {
    it(guide, async () => {
      const ws = new Workspace();
      fs.mkdirSync(ws.path('../bin'));
      fs.symlinkSync(CLI, ws.path('../bin/wheelpack'));
      ws.env.PATH = `${ws.path('../bin')}${path.delimiter}${ws.environment().PATH}`;
      ws.env.WHEELPACK = ws.path('../wheelpack.tgz');
      await ws.exec('tar', ['-czf', ws.env.WHEELPACK, '-C', ROOT, '--transform=s,^,package/,', 'package.json', 'lib']);
      for (const [, file, language, code] of fs
        .readFileSync(path.join(ROOT, 'docs', `${guide}.md`), 'utf8')
        .matchAll(BLOCK)) {
        if (file) ws.write({ [file]: code });
        else if (language === 'sh') await ws.exec('sh', ['-ec', code]);
      }
      expect(ws.has(outcome)).to.equal(true);
    });
  }
});
