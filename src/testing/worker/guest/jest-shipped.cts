// Follows one of Jest's transformers, the project's or ours, with the steps that an artifact's code goes through.
import ask = require('./ask.cjs');
import lookup = require('./lookup.cjs');

type Output = string | { code: string; map?: string | object | null };
type Call<Result> = (code: string, file: string, ...rest: unknown[]) => Result;
interface Transformer {
  readonly canInstrument?: boolean;
  readonly process?: Call<Output>;
  readonly processAsync?: Call<Promise<Output>>;
  readonly getCacheKey?: Call<string>;
  createTransformer?(options: unknown): Transformer | Promise<Transformer>;
}

function finish(output: Output, file: string): Output {
  const { code, map = null } = typeof output === 'string' ? { code: output } : output;
  const finished = ask('finish', file, code, typeof map === 'string' ? (JSON.parse(map) as object) : map);
  return finished === null ? output : { code: finished };
}

function follow(inner: Transformer): Transformer {
  const [process, processAsync, getCacheKey] = [
    inner.process?.bind(inner),
    inner.processAsync?.bind(inner),
    inner.getCacheKey?.bind(inner),
  ];
  return {
    canInstrument: inner.canInstrument,
    process: process && ((...args) => finish(process(...args), args[1])),
    processAsync: processAsync && (async (...args) => finish(await processAsync(...args), args[1])),
    getCacheKey: getCacheKey && ((...args) => `${getCacheKey(...args)}${lookup.order.shipped}`),
  };
}

export = function shipped(transformer: string): Pick<Transformer, 'createTransformer'> {
  const loaded = module.require(transformer) as Transformer & { default?: Transformer };
  const inner = loaded.default ?? loaded;
  return {
    createTransformer(options) {
      const made = inner.createTransformer?.(options) ?? inner;
      return 'then' in made ? made.then(follow) : follow(made);
    },
  };
};
