// What browsers have and jsdom lacks, where it takes no layout.
import type { DOMWindow } from 'jsdom';

const { setTimeout, clearTimeout } = globalThis;

/** The names that this adds to the window. */
export const ADDED_GLOBALS = ['CSS', 'requestIdleCallback', 'cancelIdleCallback'];

export function addMissing(target: object, members: object): void {
  for (const [name, property] of Object.entries(Object.getOwnPropertyDescriptors(members))) {
    if (!(name in target)) Object.defineProperty(target, name, property);
  }
}

export function fillGaps(window: DOMWindow): void {
  addMissing(window, {
    CSS: {},
    requestIdleCallback: (run: IdleRequestCallback) =>
      Number(setTimeout(() => run({ didTimeout: false, timeRemaining: () => 50 }), 1)),
    cancelIdleCallback: clearTimeout,
  });
  addMissing(window.CSS as object, { escape: escapeIdentifier });
  addMissing(window.HTMLElement.prototype, {
    // With no layout, all text counts as shown.
    get innerText(): string {
      return (this as unknown as HTMLElement).textContent;
    },
    set innerText(text: string) {
      const lines = String(text).split(/\r?\n/);
      const parts = lines.flatMap((line, index) => (index > 0 ? [window.document.createElement('br'), line] : line));
      (this as unknown as HTMLElement).replaceChildren(...parts.filter(Boolean));
    },
  });
  addDialogs(window);
  addNamedControls(window);

  // htmx, among others, leaves out the arguments that the standard makes optional.
  const { prototype } = window.XPathExpression as typeof XPathExpression;
  const { evaluate } = prototype;
  prototype.evaluate = function (node, type = 0, result = null) {
    return evaluate.call(this, node, type, result);
  };
}

/** As the CSS Object Model serializes an identifier. */
function escapeIdentifier(value: string): string {
  return [...String(value)]
    .map((sign, index, all) => {
      const code = sign.codePointAt(0) ?? 0;
      const leads = index === 0 || (index === 1 && all[0] === '-');
      if (code === 0) return '\uFFFD';
      if (code < 0x20 || code === 0x7f || (leads && /\d/.test(sign))) return `\\${code.toString(16)} `;
      return code >= 0x80 || (/[\w-]/.test(sign) && all.join('') !== '-') ? sign : `\\${sign}`;
    })
    .join('');
}

function addDialogs(window: DOMWindow): void {
  function show(this: HTMLDialogElement): void {
    this.open = true;
  }
  addMissing((window.HTMLDialogElement as typeof HTMLDialogElement).prototype, {
    returnValue: '',
    show,
    showModal: show,
    close(this: HTMLDialogElement, value?: string): void {
      if (!this.open) return;
      this.open = false;
      if (value !== undefined) this.returnValue = value;
      setTimeout(() => this.dispatchEvent(new window.Event('close')));
    },
  });
}

/** `form.city` is the control of that name, even where the form has such a property itself, as with `form.name`. */
function addNamedControls(window: DOMWindow): void {
  const { prototype } = window.HTMLFormElement;
  const elementsOf = Object.getOwnPropertyDescriptor(prototype, 'elements')?.get;
  const control = (form: unknown, name: string | symbol): unknown =>
    typeof name === 'string' && form instanceof window.HTMLFormElement
      ? (elementsOf?.call(form) as HTMLFormControlsCollection).namedItem(name)
      : undefined;
  const inherited = Object.create(Object.getPrototypeOf(prototype) as object) as object;
  for (const [name, property] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (name === 'constructor') continue;
    Object.defineProperty(inherited, name, property);
    Reflect.deleteProperty(prototype, name);
  }
  const get = (target: object, name: string | symbol, form: unknown): unknown =>
    control(form, name) ?? Reflect.get(target, name, form);
  Object.setPrototypeOf(prototype, new Proxy(inherited, { get }));
}
