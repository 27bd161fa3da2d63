import type { TestError } from '../../runtime/testing/protocol.js';
import { lazyLibrary } from '../../support/lazy.js';

const globals = lazyLibrary<{ browser: object }>('globals');

/** Members that take layout, a canvas or a device. */
const NOT_IN_JSDOM =
  /\b(scrollIntoView|scrollTo|scrollBy|animate|getAnimations|elementsFromPoint|elementFromPoint|getClientRects|getBoundingClientRect|getBBox|checkVisibility|(show|hide|toggle)Popover|requestFullscreen|(set|release)PointerCapture|execCommand|sendBeacon|startViewTransition|supports)\b is not a function|\(reading '(writeText|readText|getUserMedia|getCurrentPosition|fillRect|clearRect|beginPath|drawImage|measureText)'\)|\(setting '(fill|stroke)Style'\)|\bNot implemented\b/;

/** For a failure in Node: says so where the cause is something that only a real browser has. */
export function withBrowserHint(error: TestError): TestError {
  const name = /(\w+)\)? is not (?:defined|a function|a constructor)/.exec(error.message)?.[1] ?? '';
  const isMissing =
    Object.hasOwn(globals().browser, name) && new RegExp(`^((window|self|globalThis)\\.)?${name} `).test(error.message);
  if (!isMissing && !NOT_IN_JSDOM.test(error.message)) return error;
  return {
    ...error,
    message: `${error.message}\nNode's DOM may lack this. Try a real browser: --browser ChromeHeadless`,
  };
}
