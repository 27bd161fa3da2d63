import { hierarchy, treemap } from 'd3-hierarchy';
import { element } from './dom.js';
import type { SizedArtifact, SizedFile } from './messages.js';

const [WIDTH, HEIGHT, HEADING] = [1000, 420, 24];
const KINDS = { python: 'Python package', npm: 'npm package', other: '' };

interface Part extends Pick<SizedFile, 'name' | 'kind' | 'bytes'> {
  readonly children?: readonly Part[];
}

const formatSize = (bytes: number): string => `${(bytes / 1000).toFixed(1)} kB`;

function picture(groups: readonly Part[]): HTMLElement {
  const root = hierarchy<Part>({ name: '', kind: 'other', bytes: 0, children: groups })
    .sum((part) => (part.children ? 0 : part.bytes))
    .sort((a, b) => (b.value ?? 0) - (a.value ?? 0));
  const layout = treemap<Part>()
    .size([WIDTH, HEIGHT])
    .paddingInner(3)
    .paddingTop(({ depth }) => (depth === 1 ? HEADING : 0));
  const boxes = layout(root)
    .descendants()
    .slice(1)
    .map(({ data, depth, x0, x1, y0, y1 }) => {
      const label = `${depth === 1 ? data.name : data.name.replace(/.*\//, '')} ${formatSize(data.bytes)}`;
      const box = element(
        'div',
        { class: `${depth === 1 ? 'group' : 'leaf'} ${data.kind}`, title: `${data.name} ${formatSize(data.bytes)}` },
        label,
      );
      const percent = (length: number, whole: number): string => `${(100 * length) / whole}%`;
      Object.assign(box.style, {
        left: percent(x0, WIDTH),
        top: percent(y0, HEIGHT),
        width: percent(x1 - x0, WIDTH),
        height: percent(y1 - y0, HEIGHT),
      });
      return box;
    });
  return element('div', { class: 'treemap', 'aria-hidden': 'true' }, ...boxes);
}

/** An artifact: how to load it while developing, and what makes it large. */
export function renderArtifact({ name, files, loadOrder, module }: SizedArtifact): HTMLElement {
  const total = (parts: readonly Part[]): number => parts.reduce((sum, { bytes }) => sum + bytes, 0);
  const groups = [...new Map(files.map(({ group, kind }) => [`${kind} ${group}`, { group, kind }])).values()]
    .map(({ group, kind }): Part => {
      const children = files.filter((file) => file.group === group && file.kind === kind);
      return { name: group, kind, bytes: total(children), children };
    })
    .sort((a, b) => b.bytes - a.bytes);
  const rows = groups.map((group) =>
    element(
      'tr',
      {},
      element('th', { scope: 'row' }, group.name),
      element('td', { class: 'quiet' }, KINDS[group.kind]),
      element('td', {}, formatSize(group.bytes)),
      element('td', {}, `${Math.round((100 * group.bytes) / total(groups))}%`),
    ),
  );
  const tags = [...loadOrder.map((file) => `artifacts/${file}`), 'reload.js'].map((file) => {
    const url = new URL(file, location.origin).href;
    return file.endsWith('.css')
      ? `<link rel="stylesheet" href="${url}">`
      : `<script ${module && file !== 'reload.js' ? 'type="module" ' : ''}src="${url}"></script>`;
  });
  return element(
    'section',
    {},
    element('h2', {}, `${name}, ${formatSize(total(groups))}`),
    picture(groups),
    element('table', {}, element('tbody', {}, ...rows)),
    element('p', { class: 'quiet' }, 'To use it live in your own page:'),
    element('pre', {}, tags.join('\n')),
  );
}
