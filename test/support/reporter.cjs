// mocha's spec reporter, which also leaves the totals in a file for scripts/test.js.
/* eslint-disable @typescript-eslint/no-require-imports */
const fs = require('node:fs');
const { reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () => fs.writeFileSync(options.reporterOption.totals, JSON.stringify(runner.stats)));
  }
};
