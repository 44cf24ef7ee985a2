/** The last message of the present stream that is known to be in Postgres. */
export class Progress {
  private waiters: { sequence: number; resolve(): void }[] = [];
  private last = 0;

  get sequence(): number {
    return this.last;
  }

  advance(sequence: number): void {
    this.last = sequence;
    for (const waiter of this.waiters) if (waiter.sequence <= sequence) waiter.resolve();
    this.waiters = this.waiters.filter((waiter) => waiter.sequence > sequence);
  }

  reached(sequence: number): Promise<void> {
    if (sequence <= this.last) return Promise.resolve();
    return new Promise((resolve) => this.waiters.push({ sequence, resolve }));
  }
}
