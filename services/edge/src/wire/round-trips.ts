const WINDOW_MS = 600_000;
/** A switch is busiest when it has just connected, so the first samples say little. */
export const SETTLING_MS = 1_500;
const ENOUGH_SAMPLES = 12;

/** The delay of a control channel. It is the shortest round trip of late, since longer ones only show load. */
export class RoundTrips {
  private readonly openedAt = performance.now();
  private window = { currentMs: Infinity, previousMs: Infinity, since: this.openedAt };
  private samples = 0;
  private notedAt = this.openedAt;

  get isKnown(): boolean {
    return this.samples >= ENOUGH_SAMPLES && this.notedAt - this.openedAt >= SETTLING_MS;
  }

  /** Zero until it is known: it is taken off the time of a probe, and too high a value would hide a relay. */
  get shortestMs(): number {
    return this.isKnown ? Math.min(this.window.currentMs, this.window.previousMs) : 0;
  }

  note(ms: number, now: number): void {
    this.samples++;
    this.notedAt = now;
    if (now - this.window.since > WINDOW_MS)
      this.window = { currentMs: ms, previousMs: this.window.currentMs, since: now };
    else this.window.currentMs = Math.min(this.window.currentMs, ms);
  }
}
