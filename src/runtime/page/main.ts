// The test page. It runs tests in frames, and again when the server says that an edit has reached them.
import { runInFrame } from '../testing/frame.js';
import type { TestError, TestResult } from '../testing/protocol.js';
import { summaryOf, totalsOf } from '../testing/totals.js';
import { byId, element } from './dom.js';
import type { SizedArtifact, Status } from './messages.js';
import { renderResults } from './results.js';
import { renderArtifact } from './treemap.js';

const query = new URLSearchParams(location.search);
const single = query.has('file') ? { file: query.get('file') ?? '', test: query.get('test') } : undefined;
const filter = byId<HTMLInputElement>('filter');
const results = new Map<string, TestResult[]>();
const toggled = new Map<string, boolean>();
/** Files that are waiting to run, or whose run was cut short by a newer build. */
const due = new Set<string>();
let status: Status = { files: [], affected: [], artifacts: '' };
let latestRun = 0;
let lastRan = 0;

function render(): void {
  const totals = totalsOf([...results.values()].flat());
  const running = due.size > 0 || !status.plan;
  const summary = byId('summary');
  summary.textContent = running ? (status.plan ? 'Running…' : 'Building…') : summaryOf(totals);
  summary.className = running ? '' : totals.failed > 0 ? 'failed' : 'passed';
  byId('last-run').textContent = running ? '' : `Last run: ${lastRan} of ${status.files.length} files`;
  document.title = `${summary.textContent} · wheelpack`;

  const focused = document.activeElement?.getAttribute('data-key');
  const sections = renderResults({ files: status.files, results, filter: filter.value.trim(), toggled });
  const nothing = status.files.length === 0 ? 'No tests yet. Add a file named like cart.test.js.' : 'No test matches.';
  byId('results').replaceChildren(
    ...(sections.length > 0 || running ? sections : [element('p', { class: 'quiet' }, nothing)]),
  );
  if (focused) {
    [...document.querySelectorAll<HTMLElement>('[data-key]')].find(({ dataset }) => dataset.key === focused)?.focus();
  }
}

async function onOriginalLines(result: TestResult): Promise<TestResult> {
  if (!result.error) return result;
  const response = await fetch('stack', { method: 'POST', body: JSON.stringify(result.error) });
  return response.ok ? { ...result, error: (await response.json()) as TestError } : result;
}

async function run(ids: readonly string[]): Promise<void> {
  const { plan, isolate, files } = status;
  const thisRun = ++latestRun;
  for (const id of ids) due.add(id);
  for (const id of [...due, ...results.keys()]) {
    if (files.some((file) => file.id === id) && (!single || id === single.file)) continue;
    due.delete(id);
    results.delete(id);
  }
  render();
  if (!plan) return;

  const all = [...due].sort();
  const grep = single?.test ? `^ ?${single.test.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')}$` : plan.grep;
  for (const batch of isolate ? all.map((id) => [id]) : [all].filter((one) => one.length > 0)) {
    const heard: TestResult[] = [];
    byId('stage').replaceChildren();
    // A single test has no time limit, so that it can wait at a breakpoint.
    const own = { ...plan, files: batch, grep, bail: false, timeout: single ? 0 : plan.timeout };
    await runInFrame(own, '/run/', (event) => event.type === 'result' && heard.push(event.result), byId('stage'));
    const mapped = await Promise.all(heard.map(onOriginalLines));
    if (thisRun !== latestRun) return;
    for (const id of batch) {
      results.set(
        id,
        mapped.filter(({ file }) => (file || batch[0]) === id),
      );
      due.delete(id);
    }
  }
  lastRan = all.length;
  render();
}

async function showView(): Promise<void> {
  const sizes = location.hash === '#artifacts';
  byId('tests').hidden = sizes;
  byId('artifacts').hidden = !sizes;
  for (const link of document.querySelectorAll('nav a')) {
    link.ariaCurrent = (link.getAttribute('href') === '#artifacts') === sizes ? 'page' : null;
  }
  if (sizes) {
    byId('artifacts').replaceChildren(
      ...((await (await fetch('sizes')).json()) as SizedArtifact[]).map(renderArtifact),
    );
  }
}

const runAll = (): Promise<void> => run(status.files.map(({ id }) => id));
const events = new EventSource('events');
events.onerror = () => (byId('offline').hidden = false);
events.onmessage = ({ data }: MessageEvent<string>) => {
  status = JSON.parse(data) as Status;
  byId('offline').hidden = true;
  byId('error').textContent = status.error ?? '';
  const overlay = byId<HTMLDialogElement>('overlay');
  if (status.error) return overlay.open ? undefined : overlay.showModal();
  overlay.close();
  const failing = [...results].filter(([, own]) => totalsOf(own).failed > 0).map(([id]) => id);
  const unseen = status.files.map(({ id }) => id).filter((id) => !results.has(id));
  void run([...status.affected, ...failing, ...unseen]);
  void showView();
};

document.body.classList.toggle('single', single !== undefined);
filter.addEventListener('input', render);
byId('run-all').addEventListener('click', runAll);
addEventListener('hashchange', showView);
addEventListener('keydown', (event) => {
  if (event.target === filter || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === 'a') void runAll();
  if (event.key !== '/') return;
  event.preventDefault();
  filter.focus();
});
void showView();
