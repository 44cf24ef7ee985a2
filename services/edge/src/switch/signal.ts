/** Lets code wait for a condition without polling. */
export class Signal {
  /** Each port has several signals, and most of the time nothing waits for them. */
  private checks: Set<() => void> | undefined;

  get isAwaited(): boolean {
    return this.checks !== undefined;
  }

  raise(): void {
    for (const check of this.checks ?? []) check();
  }

  /** Whether `condition` held within `timeoutMs`. It is looked at now and at each `raise`. */
  until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    if (condition()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        if (this.checks?.delete(check) && this.checks.size === 0) this.checks = undefined;
        resolve(condition());
      };
      const check = (): void => (condition() ? finish() : undefined);
      // After a long turn of the loop, timers run before reads. The news may be waiting in a socket.
      const timer = setTimeout(() => setImmediate(finish), timeoutMs);
      (this.checks ??= new Set()).add(check);
    });
  }
}
