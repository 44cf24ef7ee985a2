import { Signal } from '../switch/signal.ts';

/** Trains that run together delay one another, by as much as they have bounces. */
const WAVE = { probes: 32, bounces: 384 };
/** A wave is over when this share of it is, so that a few slow switches do not hold up the rest. */
const MOST = 0.75;
const LONGEST_WAVE_MS = 500;

/** `done` says that the work needs the switches no more, and resolves when its wave is over. */
type Work = (done: () => Promise<void>) => Promise<void>;

interface Waiting {
  bounces: number;
  start(done: () => Promise<void>): void;
}

/**
 * Runs probes in waves. Open vSwitch forwards at half speed or less while its rules keep changing, so a wave adds its
 * rules together, is timed while none change, and removes them together.
 */
export class Waves {
  private readonly waiting: Waiting[] = [];
  private readonly ended = new Signal();
  private isRunning = false;

  async take(work: Work, bounces: number): Promise<void> {
    const done = await new Promise<() => Promise<void>>((start) => {
      this.waiting.push({ bounces, start });
      if (!this.isRunning) this.startNext();
    });
    await work(done).finally(done);
  }

  /** Resolves once no wave is waiting, or after `timeoutMs`. */
  async drained(timeoutMs: number): Promise<void> {
    await this.ended.until(() => !this.isRunning, timeoutMs);
  }

  private startNext(): void {
    this.isRunning = this.waiting.length > 0;
    // The commands of one message from the bus all join the wave.
    if (this.isRunning) queueMicrotask(() => this.start(this.nextWave()));
    else this.ended.raise();
  }

  private nextWave(): Waiting[] {
    let bounces = 0;
    const full = this.waiting.findIndex(
      (each, index) => index === WAVE.probes || (bounces += each.bounces) > WAVE.bounces,
    );
    return this.waiting.splice(0, full === -1 ? Infinity : full);
  }

  private start(wave: Waiting[]): void {
    const finished = new Set<unknown>();
    const over = new Promise<void>((end) => {
      setTimeout(end, LONGEST_WAVE_MS).unref();
      for (const { start } of wave) {
        start(() => {
          if (finished.add(start).size >= MOST * wave.length) end();
          return over;
        });
      }
    });
    void over.then(() => this.startNext());
  }
}
