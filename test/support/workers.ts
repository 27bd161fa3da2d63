import { WASM } from './packages.js';

/** Sources that start workers in each way. `answers()` of workers.js gives `WORKER_ANSWERS`. */
export const WORKER_SOURCES = {
  'workers.js': `import Job from './job.ts?worker';
    import { start } from 'kit';
    import { ask } from './ask.js';
    export const answers = () => Promise.all([
      ask(new Worker(new URL('./job.ts', import.meta.url), { type: 'module' }), 1),
      ask(new Job(), 2),
      ask(new Worker(
        // It starts itself.
        new URL(
          './nest.js',
          import.meta.url,
        ),
      ), 2),
      // Chromium has none for a page with no server.
      location.protocol === 'file:' ? 'shared' : ask(new SharedWorker(new URL('./shared.js', import.meta.url))),
      ask(start()),
    ]);`,
  'ask.js': `export const ask = (worker, value) => new Promise((done) => {
      const port = worker.port ?? worker;
      port.onmessage = worker.onerror = (event) => done(event.data ?? 'failed: ' + event.message);
      port.postMessage(value);
    });`,
  'job.ts': `self.onmessage = async ({ data }: MessageEvent) => {
      const { add } = await import('./add.wasm');
      const bytes = await (await fetch(new URL('./add.wasm', import.meta.url))).arrayBuffer();
      self.postMessage([add(data, 40), bytes.byteLength, (await import('./word.js')).word]);
    };`,
  'word.js': "export const word = '\\u201c</script>';",
  'nest.js': `import { ask } from './ask.js';
    self.onmessage = async ({ data }) =>
      self.postMessage(data ? 'in ' + await ask(new Worker(new URL('./nest.js', import.meta.url)), data - 1) : 'nest');`,
  'shared.js': "self.onconnect = ({ ports }) => ports[0].postMessage('shared');",
  'add.wasm': WASM,
};

export const WORKER_KIT = {
  'node_modules/kit/package.json': { name: 'kit', type: 'module', main: 'index.js' },
  'node_modules/kit/index.js': 'export const start=()=>new Worker(new URL("./w.js",import.meta.url),{type:"module"});',
  'node_modules/kit/w.js': "self.postMessage('of npm');",
};

export const WORKER_ANSWERS = [
  [41, WASM.length, '\u201c</script>'],
  [42, WASM.length, '\u201c</script>'],
  'in in nest',
  'shared',
  'of npm',
];
