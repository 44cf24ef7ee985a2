/** This process's estimate of the time on the bus. It never reads the machine's own date. */
export class BusClock {
  private offsetMs = 0;

  now(): number {
    return this.at(performance.now());
  }

  /** The time on the bus at an earlier reading of `performance.now()`. */
  at(reading: number): number {
    return reading + this.offsetMs;
  }

  /** The bus stamped a message `busTime` between two readings of `performance.now()`. */
  calibrate(busTime: number, askedAt: number, answeredAt: number): void {
    // Moved only as far as it is provably wrong, so that a slow answer does not shift a good estimate.
    this.offsetMs = Math.min(Math.max(this.offsetMs, busTime - answeredAt), busTime + 1 - askedAt);
  }
}
