/** Lets code wait for a condition without polling. */
export class Signal {
  private readonly checks = new Set<() => void>();

  get isAwaited(): boolean {
    return this.checks.size > 0;
  }

  raise(): void {
    for (const check of this.checks) check();
  }

  /** Whether `condition` held within `timeoutMs`. It is looked at now and at each `raise`. */
  until(condition: () => boolean, timeoutMs: number): Promise<boolean> {
    if (condition()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.checks.delete(check);
        resolve(condition());
      };
      const check = (): void => (condition() ? finish() : undefined);
      const timer = setTimeout(finish, timeoutMs);
      this.checks.add(check);
    });
  }
}
