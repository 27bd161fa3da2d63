import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const TOLERATED_GROWTH = 1.5;
/** Below this, a collection in the middle of a build costs more time than its memory is worth. */
export const LARGE_HEAP_BYTES = 150e6;
let liveBytes = 0;
let collect: (() => void) | undefined;

/** Left to itself, V8 lets the heap grow to several times what is in use. `least` is a size to leave alone. */
export function collectGarbageIfGrown(least = 0, growth = TOLERATED_GROWTH): void {
  if (getHeapStatistics().used_heap_size < Math.max(least, liveBytes * growth)) return;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  liveBytes = getHeapStatistics().used_heap_size;
}
