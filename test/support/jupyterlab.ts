// Real JupyterLab on loopback, and other people's extensions from PyPI.
import { once } from 'node:events';
import net, { type AddressInfo } from 'node:net';
import path from 'node:path';
import { expect } from 'chai';
import type { Page } from 'playwright-core';
import { visit } from './browser.js';
import { withUv } from './distribution.js';
import { commit } from './own-build.js';
import { download } from './wheels.js';
import { until, Workspace } from './workspace.js';

/** An extension's sdist without its built files, as a clone. Its published wheel lies beside it. */
export async function cloneOf(requirement: string) {
  const ws = withUv(new Workspace());
  await download(ws, requirement);
  await ws.exec('tar', ['-xzf', '../sdist.tar.gz', '--strip-components=1']);
  ws.remove(ws.json('package.json').jupyterlab.outputDir);
  await commit(ws);
  return ws;
}

export const wheelOf = (ws: Workspace) =>
  ws.path(
    'dist',
    ws.list('dist').find((name) => name.endsWith('.whl')),
  );

/** Keeps it on loopback and away from other sites. */
export const labFlags = (port: number) =>
  [
    `--ip 127.0.0.1 --port ${port} --no-browser --allow-root --IdentityProvider.token=secret`,
    '--LabApp.news_url=None --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate',
    '--LabApp.extension_manager=readonly',
  ].join(' ');

export async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** Waits until the page's `jupyterapp` has started. */
async function started(page: Page) {
  await page.waitForFunction('window.jupyterapp');
  await page.evaluate('jupyterapp.restored.then(() => jupyterapp.allPluginsActivated).then(() => 0)');
}

/** Starts the JupyterLab, or the Notebook, of the environment with these programs, and opens it in Chromium. */
export async function inJupyter<T>(ws: Workspace, bin: string, work: (page: Page) => Promise<T>, app = 'lab') {
  for (const name of ['JUPYTER_CONFIG_DIR', 'JUPYTER_DATA_DIR', 'IPYTHONDIR']) ws.env[name] = ws.path('..', name);
  const port = await freePort();
  const server = ws.spawn(path.join(bin, `jupyter-${app}`), [...labFlags(port).split(' '), '--expose-app-in-browser']);
  try {
    const url = `http://127.0.0.1:${port}/${app === 'lab' ? 'lab' : 'tree'}?token=secret`;
    await until(
      () => server.status !== undefined || fetch(url).then(Boolean, () => false),
      () => server.output,
    );
    expect(server.status, server.output).to.equal(undefined);
    return await visit(url, async (page, errors) => {
      // A map's tiles, say, are on other sites.
      await page.route(
        (address) => address.hostname !== '127.0.0.1',
        (route) => route.abort(),
      );
      await started(page);
      const result = await work(page);
      // Notebook 7.7 throws this with no extension at all.
      expect(errors.filter((one) => app === 'lab' || !one.includes("reading 'schema'"))).to.deep.equal([]);
      return result;
    });
  } finally {
    server.child.kill();
    await server.ended;
  }
}
