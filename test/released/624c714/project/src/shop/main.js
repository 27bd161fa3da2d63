globalThis.started = require('basket').total([1, 2]);
