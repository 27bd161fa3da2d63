// What someone would write by hand for the same artifact: `peer-script.js webpack|@rspack/core`, in the workload's folder.
import { createRequire } from 'node:module';
import path from 'node:path';

const loaded = createRequire(import.meta.url)(process.argv[2]);
const bundler = loaded.rspack ?? loaded;
const compiler = bundler({
  mode: 'none',
  entry: './entry.js',
  devtool: 'source-map',
  resolve: { modules: [path.resolve('site')] },
  output: {
    path: path.resolve('peer'),
    filename: 'out.js',
    library: { type: 'umd', name: '__calmjs__' },
    globalObject: 'this',
  },
});
compiler.run((error, stats) => {
  if (error || stats.hasErrors()) throw error ?? new Error(stats.toString('errors-only'));
  compiler.close(() => undefined);
});
