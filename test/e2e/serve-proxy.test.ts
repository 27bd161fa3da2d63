import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import zlib from 'node:zlib';
import { expect } from 'chai';
import { WebSocket, WebSocketServer } from 'ws';
import { visit } from '../support/browser.js';
import { freePort, mark, reaches, replaceIn, serving, textOf } from '../support/serving.js';
import { PYTHON } from '../support/tools.js';
import { until, Workspace, type Files } from '../support/workspace.js';

const shop = (toml: string, files: Files): Files => ({
  'pyproject.toml': `[project]\nname = "shop"\nversion = "1"\n${toml}`,
  'shop/__init__.py': '',
  ...files,
});
const ENGINE = '[tool.wheelpack]\nsources = "web"\nout-dir = "shop/static"\n';
const ONE = `${ENGINE}[tool.wheelpack.artifacts]\n"app.js" = { entry = "web/app.js" }`;
const PAGE = '<!doctype html><html><head><title>caf\xe9</title></head><body><script src="/static/app.js"></script>';
const CLIENT = /<script src="\/__wheelpack__\/client\.js[^>]*><\/script>/;
const HTML = { 'content-type': 'text/html; charset=latin1' };
const files = (port: number, folder: string) => [
  PYTHON,
  ...`-m http.server --bind 127.0.0.1 ${port} --directory`.split(' '),
  folder,
];

const begin = (url: string, options: http.RequestOptions = {}, body?: Buffer) =>
  new Promise<http.IncomingMessage>((resolve, reject) =>
    http
      .request(url, { agent: false, ...options }, resolve)
      .on('error', reject)
      .end(body),
  );
async function ask(...args: Parameters<typeof begin>) {
  const answer = await begin(...args);
  const body = await buffer(answer);
  return { status: answer.statusCode, headers: answer.headers, body, text: body.toString('latin1') };
}

describe('serve --proxy', () => {
  let answer: http.RequestListener;
  const server = http.createServer((request, response) => answer(request, response));
  let origin: string;
  let proxy: Awaited<ReturnType<typeof serving>>;

  before(async () => {
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
    proxy = await serving(new Workspace(shop(ONE, { 'web/app.js': 'window.ran = true;' })), `--proxy ${origin}`);
  });
  after(async () => {
    await proxy?.stop();
    server.close().closeAllConnections();
  });

  it('passes an upload, its headers and its address on as they came, and the cookies back', async () => {
    answer = async (request, response) => {
      const { method, url, headers } = request;
      const seen = JSON.stringify([method, url, headers.host, headers.origin, headers.cookie]);
      response.writeHead(201, { 'set-cookie': ['a=1; HttpOnly', 'b=2'], seen }).end(await buffer(request));
    };
    const { host, origin: own } = new URL(proxy.url);
    const upload = Buffer.alloc(3_000_000, '\xff\x00<html>', 'latin1');
    const path = '/a%2Fb//c/?d=%20&e';
    const got = await ask(proxy.url, { method: 'PUT', path, headers: { origin: own, cookie: 'c=3' } }, upload);
    expect(JSON.parse(String(got.headers.seen))).to.eql(['PUT', path, host, own, 'c=3']);
    expect([got.status, got.headers['set-cookie'], got.body.equals(upload)]).to.eql([
      201,
      ['a=1; HttpOnly', 'b=2'],
      true,
    ]);
  });

  it("leads a redirect to the server's own address back to itself, and leaves any other", async () => {
    for (const [given, expected] of [[`${origin}/in?x`, `${proxy.url}in?x`], ['/in'], [`${origin}0/in`]]) {
      answer = (_request, response) => response.writeHead(302, { location: given }).end();
      expect((await ask(proxy.url)).headers.location).to.equal(expected ?? given);
    }
  });

  it('adds its client to a page in any compression, and changes no other byte', async () => {
    const ways = { identity: Buffer.from, gzip: zlib.gzipSync, deflate: zlib.deflateSync, br: zlib.brotliCompressSync };
    for (const [name, pack] of Object.entries(ways)) {
      const body = pack(Buffer.from(PAGE, 'latin1'));
      const headers = { ...HTML, 'content-encoding': name, 'content-length': body.length };
      answer = (_request, response) => response.writeHead(200, headers).end(body);
      const { text } = await ask(proxy.url);
      expect([CLIENT.test(text), text.replace(CLIENT, '')], name).to.eql([true, PAGE]);
      expect((await ask(proxy.url, { headers: { 'hx-request': 'true' } })).text).to.equal(PAGE);
      headers['content-type'] = 'application/json';
      expect((await ask(proxy.url)).body).to.eql(body);
    }
  });

  it('streams events and pages as they come, and tells the server when the reader has left', async () => {
    for (const type of ['text/event-stream', 'text/html']) {
      let hasLeft = false;
      answer = (_request, response) =>
        response
          .on('close', () => (hasLeft = true))
          .writeHead(200, { 'content-type': type })
          .write('data: one\n\n');
      let text = '';
      const stream = (await begin(proxy.url)).on('data', (chunk) => (text += chunk)).on('error', () => undefined);
      await until(() => text.includes('data: one'));
      stream.destroy();
      await until(() => hasLeft);
    }
  });

  it("passes the site's own WebSockets on", async () => {
    const sockets = new WebSocketServer({ server });
    sockets.on('connection', (socket, { url }) => socket.on('message', (data) => socket.send(`${url} ${data}`)));
    const socket = new WebSocket(`${proxy.url.replace('http', 'ws')}chat?room=1`, 'talk');
    socket.on('open', () => socket.send('hello'));
    const heard = await new Promise((resolve, reject) => socket.on('message', resolve).on('error', reject));
    expect([String(heard), socket.protocol]).to.eql(['/chat?room=1 hello', 'talk']);
    socket.close();
    sockets.close();
  });

  it('refuses a foreign Host or Origin, and a request that names an address', async () => {
    let reached = 0;
    answer = (_request, response) => response.end(String(++reached));
    const upgrade = { connection: 'upgrade', upgrade: 'websocket' };
    for (const options of [
      { headers: { host: 'shop.example' } },
      { headers: { origin: 'http://shop.example' } },
      { headers: { origin: 'http://shop.example', ...upgrade }, path: '/__wheelpack__/socket' },
      { path: `${origin}/` },
    ]) {
      expect((await ask(proxy.url, options)).status, JSON.stringify(options)).to.equal(403);
    }
    expect([reached, (await ask(proxy.url)).text]).to.eql([0, '1']);
  });

  it("keeps a page's policy in force, and its client working under it [full]", async () => {
    for (const scripts of ["'self'", "'nonce-abc' 'strict-dynamic'"]) {
      const headers = { ...HTML, 'content-security-policy': `default-src 'none'; script-src ${scripts}` };
      const html = `${PAGE.replace('<script', '<script nonce="abc"')}<script>window.inline = true</script>`;
      answer = (_request, response) => response.writeHead(200, headers).end(html);
      await visit('about:blank', async (page) => {
        const connected = page.waitForEvent('websocket').then((socket) => socket.waitForEvent('framereceived'));
        await Promise.all([connected, page.goto(proxy.url)]);
        expect(await page.evaluate('[window.ran, window.inline]')).to.eql([true, undefined]);
      });
    }
  });

  it('refuses an address with a path, and ends with a server that never answered', async () => {
    const ws = new Workspace(shop(ONE, { 'web/app.js': '' }));
    expect(await ws.fails('serve --proxy http://127.0.0.1:8000/shop', 2)).to.contain('with no path');
    const line = `serve --port 0 --proxy ${await freePort()} --`;
    const { status, output } = await ws.start(line, PYTHON, '-c', 'raise SystemExit("No database")').ended;
    expect(output).to.match(/No database[^]*has failed, and it never answered/);
    expect(status).not.to.equal(0);
  });
});

describe('serve --proxy, in a browser [full]', () => {
  it('waits for the server, and answers the hashed names of the stats file with the live files', async () => {
    const toml = `${ENGINE}hash = true\nminify = true\nextract-css = true\npublic-path = "/static/"\n[tool.wheelpack.artifacts]\n"app.js" = { entry = "web/app.js" }`;
    const script = "import './app.css'; document.querySelector('h1').textContent = 'one'; import.meta.hot?.accept();";
    const ws = new Workspace(shop(toml, { 'web/app.js': script, 'web/app.css': 'h1 { order: 1 }' }));
    const port = await freePort();
    const { url, stop } = await serving(ws, `--proxy ${port} --stats stats.json`);
    const { chunks, assets } = ws.json('stats.json');
    const named = (ending: string) => assets[chunks.app.find((name) => name.endsWith(ending))].publicPath;
    expect(named('.js')).to.match(/^\/static\/app\.\w{12}\.js$/);
    ws.write({
      'shop/index.html': `<link rel="stylesheet" href="${named('.css')}"><h1></h1><script src="${named('.js')}"></script>`,
    });
    let server: ReturnType<Workspace['spawn']>;
    await visit(url, async (page) => {
      await page.getByText('Waiting for the server').waitFor();
      const [python, ...args] = files(port, ws.path('shop'));
      server = ws.spawn(python, args);
      await reaches(page, textOf('h1'), 'one');
      const loaded = await mark(page);
      replaceIn(ws, 'web/app.js', "'one'", "'two'");
      await reaches(page, textOf('h1'), 'two');
      replaceIn(ws, 'web/app.css', ': 1', ': 2');
      await reaches(page, "getComputedStyle(document.querySelector('h1')).order", '2');
      expect(await loaded.stays()).to.equal(true);
      await page.reload();
      await reaches(page, textOf('h1'), 'two');
    }).finally(() => (server?.child.kill(), stop()));
  });

  it('runs an own build again, shows its failure, and takes the server along when it is killed', async () => {
    const build = `const fs = require('fs'), code = fs.readFileSync('web/app.js', 'utf8');
new Function(code);
fs.mkdirSync('shop/static', { recursive: true });
fs.writeFileSync('shop/static/app.js', code);`;
    const ws = new Workspace(
      shop('[tool.wheelpack.own-build]\nscript = "build"', {
        'package.json': { scripts: { build: 'node build.cjs' } },
        'build.cjs': build,
        'web/app.js': "window.word = 'one';",
        'shop/index.html': PAGE,
      }),
    );
    const port = await freePort();
    const { url, stop } = await serving(ws, `--proxy ${port}`, files(port, ws.path('shop')));
    await visit(url, async (page) => {
      await reaches(page, 'window.word', 'one');
      replaceIn(ws, 'web/app.js', "'one'", "'one");
      expect(await page.getByRole('alert').textContent()).to.contain('SyntaxError');
      replaceIn(ws, 'web/app.js', "'one", "'two'");
      await reaches(page, 'window.word', 'two');
      expect(await page.getByRole('alert').count()).to.equal(0);
    }).finally(() => stop('SIGKILL'));
  });
});
