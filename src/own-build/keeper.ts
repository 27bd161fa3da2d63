// A program: `keeper FOLDER` puts back what was set aside there, if our process ends without having done so.
import fs from 'node:fs';
import { putBack } from './put-back.js';

/** By then the guard has ended whatever was still writing. */
const GRACE_MS = 150;
const [folder = ''] = process.argv.slice(2);

process.stdin.on('close', () => fs.existsSync(folder) && setTimeout(() => putBack(folder), GRACE_MS)).resume();
