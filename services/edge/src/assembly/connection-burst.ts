import { setTimeout as sleep } from 'node:timers/promises';

/** The more have come, the longer a gap must be to mean that no more will. */
const LULL_MS = { least: 10, perArrival: 0.4, most: 400 };
const LONGEST_WAIT_MS = 3_000;

/**
 * Node accepts one connection in each turn of its loop. Checking links makes the turns long, so when all switches
 * connect at once, the first ones wait until the rest are in.
 */
export class ConnectionBurst {
  private arrivals = 0;
  private lastArrivalAt = 0;
  private waiting: Promise<void> | undefined;

  noteArrival(): void {
    this.arrivals++;
    this.lastArrivalAt = performance.now();
  }

  over(): Promise<void> {
    return (this.waiting ??= this.watch().finally(() => (this.waiting = undefined)));
  }

  private async watch(): Promise<void> {
    const deadline = performance.now() + LONGEST_WAIT_MS;
    for (let seen = -1; seen !== this.arrivals && performance.now() < deadline;) {
      seen = this.arrivals;
      const lullMs = Math.min(LULL_MS.least + LULL_MS.perArrival * seen, LULL_MS.most);
      await sleep(Math.max(this.lastArrivalAt + lullMs - performance.now(), 1));
    }
    this.arrivals = 0;
  }
}
