// Jest finds the test files, and wheelpack picks those of this shard, or those that an edit reaches.
import ask = require('./ask.cjs');

interface Sequencer {
  sort<Test extends { path: string }>(tests: Test[]): Test[] | Promise<Test[]>;
}
type Class = new (...args: unknown[]) => Sequencer;

const { sequencer } = JSON.parse(process.env.WHEELPACK_JEST ?? '{}') as { sequencer: string };
const loaded = module.require(sequencer) as Class & { default?: Class };

export = class extends (loaded.default ?? loaded) {
  override sort<Test extends { path: string }>(tests: Test[]): Test[] | Promise<Test[]> {
    const chosen = new Set(
      ask(
        'select',
        tests.map(({ path }) => path),
      ),
    );
    return super.sort(tests.filter(({ path }) => chosen.has(path)));
  }
};
