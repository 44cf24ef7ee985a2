const LOAD_FRAME_BYTES = 500;

export interface PortCounts {
  readonly packets: number;
  readonly bytes: number;
}

/** Counts one direction of a port: single frames, and a steady load for which no frame is made. */
export class PortCounter {
  readonly #refreshMs: number | undefined;
  #packets = 0;
  #bytes = 0;
  #loadPerSecond = 0;
  #loadSinceMs = 0;
  #loadBefore = 0;
  #shown: PortCounts = { packets: 0, bytes: 0 };
  #shownAtMs = performance.now();

  /** With `refreshMs`, a reader sees the counts as they were at the latest multiple of that time. */
  constructor(refreshMs?: number) {
    this.#refreshMs = refreshMs;
  }

  count(frame: Buffer): void {
    this.#refresh();
    this.#packets++;
    this.#bytes += frame.length;
  }

  setLoad(perSecond: number): void {
    if (perSecond === this.#loadPerSecond) return;
    this.#refresh();
    const nowMs = performance.now();
    this.#loadBefore = this.#loadAt(nowMs);
    this.#loadSinceMs = nowMs;
    this.#loadPerSecond = perSecond;
  }

  read(): PortCounts {
    this.#refresh();
    return this.#refreshMs ? this.#shown : this.#countsAt(performance.now());
  }

  /** Runs before every change, so nothing has changed since a refresh that is found to be due. */
  #refresh(): void {
    if (!this.#refreshMs) return;
    const periods = Math.floor((performance.now() - this.#shownAtMs) / this.#refreshMs);
    if (periods === 0) return;
    this.#shownAtMs += periods * this.#refreshMs;
    this.#shown = this.#countsAt(this.#shownAtMs);
  }

  #countsAt(atMs: number): PortCounts {
    const load = Math.floor(this.#loadAt(atMs));
    return { packets: this.#packets + load, bytes: this.#bytes + load * LOAD_FRAME_BYTES };
  }

  #loadAt(atMs: number): number {
    return this.#loadBefore + (Math.max(0, atMs - this.#loadSinceMs) * this.#loadPerSecond) / 1000;
  }
}
