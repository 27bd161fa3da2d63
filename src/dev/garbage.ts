import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const TOLERATED_GROWTH = 1.5;
let liveBytes = 0;
let collect: (() => void) | undefined;

/** For idle moments: left to itself, V8 lets a watcher's heap grow to several times what is in use. */
export function collectGarbageIfGrown(): void {
  if (getHeapStatistics().used_heap_size < liveBytes * TOLERATED_GROWTH) return;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  liveBytes = getHeapStatistics().used_heap_size;
}
