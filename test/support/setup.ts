import fs from 'node:fs';
import path from 'node:path';
import { findBrowser } from '../../src/testing/runners/browsers.js';
import { CACHE, environment, withoutKnownCertificates } from './tools.js';
import { removeWorkspaces } from './workspace.js';

export async function mochaGlobalSetup() {
  fs.mkdirSync(CACHE, { recursive: true });
  // Containers often set it. Then pip and the backends compile at each call, and no test can see a stray .pyc.
  delete process.env.PYTHONDONTWRITEBYTECODE;
  const certificates = process.env.NODE_EXTRA_CA_CERTS;
  if (certificates && fs.existsSync(certificates)) {
    process.env.NODE_EXTRA_CA_CERTS = withoutKnownCertificates(certificates);
  }
  // Before the workers start, which would each install them. Only the full run needs calmjs and nunja.
  const quick = process.argv.includes('--invert');
  for (const name of quick ? (['tools'] as const) : (['tools', 'nunja', 'calmjs'] as const)) environment(name);
  process.env.CHROME_BIN = await chromium();
}

export const mochaHooks = { afterAll: removeWorkspaces };

/** An installed Chrome, or else the Chromium that an npm package carries, with its copies of the libraries it needs. */
export async function chromium() {
  try {
    return findBrowser('Chrome');
  } catch {
    process.env.AWS_EXECUTION_ENV = 'AWS_Lambda_nodejs20.x';
    const program = await (await import('@sparticuz/chromium')).default.executablePath();
    const wrapper = path.join(CACHE, 'chromium');
    fs.writeFileSync(wrapper, `#!/bin/sh\nLD_LIBRARY_PATH='${process.env.LD_LIBRARY_PATH}' exec '${program}' "$@"\n`, {
      mode: 0o755,
    });
    delete process.env.AWS_EXECUTION_ENV;
    delete process.env.LD_LIBRARY_PATH;
    return wrapper;
  }
}
