// Loaded into each Node that a build backend starts, to note that one was.
import fs = require('node:fs');

const file = process.env.WHEELPACK_WITNESS;
const words = process.argv.slice(1);
if (file && !words.some((word) => /^(--version|-v)$/.test(word))) fs.appendFileSync(file, `${JSON.stringify(words)}\n`);
