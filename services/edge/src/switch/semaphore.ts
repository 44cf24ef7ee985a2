/** Runs at most `limit` tasks at once, in the order they came. */
export class Semaphore {
  private readonly waiting = new Set<() => void>();
  private free: number;

  constructor(limit: number) {
    this.free = limit;
  }

  async take(task: () => Promise<void>): Promise<void> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.add(resolve));
    try {
      await task();
    } finally {
      const [next] = this.waiting;
      if (next) this.waiting.delete(next);
      else this.free++;
      next?.();
    }
  }
}
