import type { RunPlan } from './browser.js';
import type { Emit, TestPlan } from './protocol.js';

export const FRAME_PAGE = 'frame.html';
export const BROWSER_SCRIPT = 'browser.js';

/** Runs a plan in a new frame, which has its own globals and modules. The frame stays until the caller removes it. */
export async function runInFrame(
  plan: TestPlan,
  base: string,
  emit: Emit,
  container: Element,
): Promise<HTMLIFrameElement> {
  const frame = Object.assign(document.createElement('iframe'), {
    src: base + FRAME_PAGE,
    title: 'Tests',
    width: '1000',
    height: '600',
  });
  await new Promise((resolve) => {
    frame.onload = resolve;
    container.append(frame);
  });
  await (frame.contentWindow as unknown as { __wheelpack_run__: RunPlan }).__wheelpack_run__(plan, base, emit);
  return frame;
}
