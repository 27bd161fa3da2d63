// As in Vite, %NAME% in a page stands for import.meta.env.NAME.
import type { Page } from '../../catalog/pages/page.js';
import { withoutTags } from '../../catalog/pages/template-tags.js';
import { lazyLibrary } from '../../support/lazy.js';
import type { Problem } from '../../support/messages/errors.js';
import { positionAt } from '../../support/values/text.js';
import type { Plan } from '../plan/artifact-plans.js';

const acorn = lazyLibrary<typeof import('acorn')>('acorn');

const VARIABLE = /%(MODE|DEV|PROD|SSR|BASE_URL|VITE_\w+)%/g;
const TABLE = 'import.meta.env.';

export type Variables = ReadonlyMap<string, string | undefined>;

/** Those that the page names. */
export function variablesOf({ text }: Page, { spec: { minify }, roots }: Plan): Variables {
  const codes = new Map([
    [`${TABLE}MODE`, minify ? '"production"' : '"development"'],
    [`${TABLE}PROD`, `${minify}`],
    [`${TABLE}DEV`, `${!minify}`],
    [`${TABLE}SSR`, 'false'],
    ...roots.flatMap(({ project }) => [...(project?.define ?? [])]),
  ]);
  return new Map([...text.matchAll(VARIABLE)].map(([, name = '']) => [name, valueOf(codes.get(TABLE + name))]));
}

function valueOf(code: string | undefined): string | undefined {
  const node = code === undefined ? undefined : acorn().parseExpressionAt(code, 0, { ecmaVersion: 'latest' });
  return node?.type === 'Literal' ? String(node.value) : undefined;
}

export function withVariables(text: string, variables: Variables): string {
  if (variables.size === 0) return text;
  const plain = withoutTags(text);
  return text.replace(VARIABLE, (written, name: string, index: number) =>
    plain.startsWith(written, index) ? (variables.get(name) ?? written) : written,
  );
}

export function variablesLeft({ text, references }: Page, variables: Variables): Problem[] {
  const bundled = references.filter(({ url }) => !url).map(({ tag }) => tag.body);
  return [...withoutTags(text).matchAll(VARIABLE)].flatMap(({ 0: written, 1: name = '', index }) => {
    const isBundled = bundled.some(({ start, end }) => start <= index && index < end);
    if (!isBundled && variables.get(name) !== undefined) return [];
    return {
      line: positionAt(text, index).line,
      message: `${written} stays in the page as it is written.`,
      hint: isBundled
        ? `In a module, write ${TABLE}${name}.`
        : `Give it a plain value under [tool.wheelpack]: define = { "${TABLE}${name}" = "'text'" }. No .env file is read.`,
    };
  });
}
