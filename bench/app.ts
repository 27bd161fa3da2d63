// The application, beside Vite, Vitest, esbuild and a plain rspack script.
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { CLI } from '../test/support/tools.js';
import { until } from '../test/support/workspace.js';
import { App, FEATURES, NODE, OURS, VITEST } from './app-copy.js';
import { measure, median, type Case, type Target } from './measure.js';

export async function benchApp(runs: number): Promise<Target[]> {
  const [peer, fast, usual, edited, large] = [
    new App(true),
    new App(false),
    new App(false),
    new App(false),
    new App(false, 10 * FEATURES),
  ];
  const peerBuild = (name: string, ...command: string[]): Case => ({
    name,
    ws: peer.ws,
    command,
    before: () => peer.ws.remove('out'),
    check: peer.computes('out/shop.js'),
  });
  const vite = peerBuild('vite build', NODE, 'node_modules/vite/bin/vite.js', 'build');
  const rebuild = edited.bundle('bundle after one edit, webpack', 'webpack', edited.edit);
  measure(
    'the first build, and the first edit',
    [
      { ...rebuild, name: 'cold' },
      { ...rebuild, name: 'after one edit' },
    ],
    1,
  );
  const [cold, coldWebpack, afterEdit, unchanged, bare, tenTimes, , , ofVite] = Object.values(
    measure(
      'the application',
      [
        fast.bundle('bundle, cold, rspack', 'rspack', fast.chill),
        usual.bundle('bundle, cold, webpack', 'webpack', usual.chill),
        rebuild,
        usual.bundle('bundle, nothing changed', 'webpack'),
        { name: 'node -e 0', ws: peer.ws, command: [NODE, '-e', '0'] },
        { ...large.bundle('ten times the features, cold, rspack', 'rspack', large.chill), runs: 3 },
        peerBuild('a plain rspack script', NODE, 'rspack.js'),
        peerBuild(
          'esbuild',
          ...'node_modules/.bin/esbuild shop/main.tsx --bundle --minify --sourcemap --outfile=out/shop.js'.split(' '),
        ),
        vite,
        { ...vite, name: 'vite build --sourcemap', command: [...vite.command, '--sourcemap'] },
      ],
      runs,
    ),
  );
  const [size, sizeWebpack, sizeVite] = [fast.ws.bytes(OURS), usual.ws.bytes(OURS), peer.ws.bytes('out/shop.js')].map(
    (bytes) => gzipSync(bytes).length,
  );
  console.log(`\nGzipped: ${size} with rspack, ${sizeWebpack} with webpack, ${sizeVite} with Vite.`);

  measure('a first test run', [usual.test('webpack', '--bundler webpack'), fast.test('rspack', '--bundler rspack')], 1);
  const [tested, testedAgain, shared, isolated, apart] = Object.values(
    measure(
      'its 60 test files',
      [
        fast.test('test after one edit, rspack', '--bundler rspack', fast.edit),
        usual.test('test, nothing changed', '--bundler webpack'),
        peer.vitest('vitest run --no-isolate', '--no-isolate'),
        { ...fast.test('test --isolate after one edit, rspack', '--bundler rspack --isolate', fast.edit), runs: 3 },
        { ...peer.vitest('vitest run'), runs: 1 },
      ],
      runs,
    ),
  );
  const ours = (app: App, bundler: string) =>
    watching(app, [NODE, CLI, 'watch', '--bundler', bundler], /^\d+ passed, 0 failed$/m);
  const [watched, watchedWebpack] = [await ours(fast, 'rspack'), await ours(usual, 'webpack')];
  const watchedPeer = await watching(peer, [...VITEST, '--watch', '--no-isolate'], /Tests +\d+ passed/);
  console.log(
    `\nFrom saving to the result: ${watched.toFixed(2)} s with rspack, ${watchedWebpack.toFixed(2)} s with webpack, ${watchedPeer.toFixed(2)} s with Vitest.`,
  );
  return [
    ['cold `bundle` with rspack, to Vite', cold.seconds, ofVite.seconds, 1],
    ['cold `bundle` with webpack, to Vite', coldWebpack.seconds, ofVite.seconds, 2.3],
    ['`bundle` after one edit with webpack, to cold', afterEdit.seconds, coldWebpack.seconds, 0.6],
    ["the gzipped script with rspack, to Vite's", size, sizeVite, 1.02],
    ["the gzipped script with webpack, to Vite's", sizeWebpack, sizeVite, 1.02],
    ['`test` after one edit with rspack, to `vitest run --no-isolate`', tested.seconds, shared.seconds, 0.5],
    ['`test` with nothing changed, to the same', testedAgain.seconds, shared.seconds, 0.5],
    ['`test --isolate`, to `vitest run`', isolated.seconds, apart.seconds, 0.25],
    ['`watch` with rspack, to `vitest --watch --no-isolate`', watched, watchedPeer, 0.4],
    ['`watch` with webpack, to the same', watchedWebpack, watchedPeer, 0.4],
    ['the application with nothing changed, to `node -e 0`', unchanged.seconds, bare.seconds, 2.5],
    ['ten times the features, in time', tenTimes.seconds, cold.seconds, 8],
    ['ten times the features, in memory', tenTimes.megabytes, cold.megabytes, 8],
  ];
}

/** Seconds from saving to the result, with a pause after each, as a person would make. */
async function watching(app: App, [command, ...args]: string[], result: RegExp): Promise<number> {
  const run = app.ws.spawn(command, args);
  const seconds: number[] = [];
  const resultAfter = (seen: number) =>
    until(
      () => result.test(run.stdout.slice(seen)),
      () => run.output.slice(-2000),
    );
  try {
    await resultAfter(0);
    for (let edit = 0; edit < 7; edit++) {
      await sleep(3000);
      const [seen, started] = [run.stdout.length, performance.now()];
      app.edit();
      await resultAfter(seen);
      seconds.push((performance.now() - started) / 1000);
    }
  } finally {
    run.child.kill('SIGINT');
    await run.ended;
  }
  return median(seconds);
}
