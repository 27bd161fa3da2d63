/** A kind of thing that a `Memory` holds, known by the identity of this object. */
export interface Slot<T> {
  create(): T;
  dispose?(value: T): void | Promise<void>;
}

/** What a suite keeps from one run to the next. Nothing in it may change a result. */
export class Memory {
  private readonly values = new Map<Slot<unknown>, unknown>();

  /** `warm` says that more runs will follow soon, so compilers and processes are worth keeping ready. */
  constructor(readonly warm = false) {}

  get<T>(slot: Slot<T>): T {
    if (!this.values.has(slot)) this.values.set(slot, slot.create());
    return this.values.get(slot) as T;
  }

  async dispose(): Promise<void> {
    for (const [slot, value] of this.values) await slot.dispose?.(value);
    this.values.clear();
  }
}
