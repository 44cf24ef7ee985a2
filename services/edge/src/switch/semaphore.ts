/** Runs at most `limit` tasks at once. */
export class Semaphore {
  private readonly waiting: (() => void)[] = [];
  private readonly order: 'oldest first' | 'newest first';
  private free: number;

  constructor(limit: number, order: Semaphore['order'] = 'oldest first') {
    this.free = limit;
    this.order = order;
  }

  async take(task: () => Promise<void>): Promise<void> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      await task();
    } finally {
      const next = this.order === 'oldest first' ? this.waiting.shift() : this.waiting.pop();
      if (next) next();
      else this.free++;
    }
  }
}
