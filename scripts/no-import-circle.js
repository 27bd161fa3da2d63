// An ESLint rule. Those of the import plugins pass over imports of types, which is where circles begin.
import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const known = new Map();

/** The files of ours that a text imports, each with the place of its name. */
function importsIn(text, file) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({ pos, target: path.resolve(file, '..', fileName.replace(/js$/, 'ts')) }))
    .filter(({ target }) => fs.existsSync(target));
}

function importsOf(file) {
  const { mtimeMs } = fs.statSync(file);
  if (known.get(file)?.mtimeMs !== mtimeMs) {
    known.set(file, { mtimeMs, imports: importsIn(fs.readFileSync(file, 'utf8'), file) });
  }
  return known.get(file).imports;
}

function wayTo(goal, from, seen) {
  if (from === goal) return [goal];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const { target } of importsOf(from)) {
    const rest = wayTo(goal, target, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export default {
  create: ({ filename, sourceCode, report }) => ({
    Program() {
      const seen = new Set();
      for (const { pos, target } of importsIn(sourceCode.text, filename)) {
        const way = wayTo(filename, target, seen)?.map((file) => path.basename(file));
        if (way) report({ loc: sourceCode.getLocFromIndex(pos), message: `A circle of imports: ${way.join(' > ')}.` });
      }
    },
  }),
};
