import { setTimeout as sleep } from 'node:timers/promises';

/** A software switch takes about this long to get over a change to its ports or its connections. */
const AFTERMATH_MS = 100;
const LONGEST_WAIT_MS = 1_000;

/** Knows when linkvet itself is loading the switches, so that a link can be timed while it is not. */
export class OwnLoad {
  private running = 0;
  private disturbances = 0;
  private calmAt = 0;

  disturb(): void {
    this.disturbances++;
    this.calmAt = performance.now() + AFTERMATH_MS;
  }

  /** Runs work that loads the switches. */
  async beside<Result>(work: () => Promise<Result>): Promise<[Result, quiet: boolean]> {
    this.running++;
    this.disturbances++;
    return [await work().finally(() => this.running--), false];
  }

  /** Resolves once the switches are quiet, or after a while if they never are. */
  async awaitCalm(): Promise<void> {
    const deadline = performance.now() + LONGEST_WAIT_MS;
    while (!this.isCalm && performance.now() < deadline) await sleep(AFTERMATH_MS / 4, undefined, { ref: false });
  }

  /** Runs work that hardly loads the switches, and gives whether they were quiet throughout. */
  async watch<Result>(work: () => Promise<Result>): Promise<[Result, quiet: boolean]> {
    const { isCalm, disturbances } = this;
    const result = await work();
    return [result, isCalm && disturbances === this.disturbances];
  }

  private get isCalm(): boolean {
    return this.running === 0 && performance.now() >= this.calmAt;
  }
}
