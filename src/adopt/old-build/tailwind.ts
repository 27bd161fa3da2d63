// Tailwind's command line: https://tailwindcss.com/docs/installation/tailwind-cli
import path from 'node:path';
import { parseArgs } from 'node:util';
import type { OldBuild } from './old-build.js';

const FLAGS = {
  input: { type: 'string', short: 'i' },
  output: { type: 'string', short: 'o' },
  config: { type: 'string', short: 'c' },
  minify: { type: 'boolean', short: 'm' },
} as const;

export function readTailwind(args: readonly string[], build: OldBuild): void {
  const { values, positionals } = parseArgs({ args: [...args], options: FLAGS, strict: false });
  const { input, output, minify } = values;
  if (typeof input !== 'string' || typeof output !== 'string') {
    return build.leave('tailwindcss without --input and --output');
  }
  build.leaveOthers(values, 'tailwindcss', /^(input|output|config|minify|optimize|map|postcss)$/);
  build.leaveUnless(values, 'tailwindcss', { config: /^(\.\/)?tailwind\.config\.[cm]?[jt]s$/ });
  for (const word of positionals.filter((one) => one !== 'build')) build.leave(`tailwindcss ${word}`);
  const [entries, file] = [build.entriesOf(input, build.folder, '--input'), path.resolve(build.folder, output)];
  if (entries) build.add({ entries, file, format: 'iife', minify: minify === true, external: [] });
}
