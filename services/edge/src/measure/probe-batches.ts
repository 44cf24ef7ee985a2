import { Signal } from '../switch/signal.ts';

/** Trains that run together delay one another, by as much as they have bounces. */
const MOST_BOUNCES = 384;
/** A batch gives way to the next when this share of it is over, so that a few slow switches do not hold up the rest. */
const MOST = 0.75;
const LONGEST_BATCH_MS = 500;
/** While a large fabric starts, probes never stop coming. */
const MOST_BATCHES_OVERTAKING = 3;

export interface Probe {
  bounces: number;
  /** Asked when its turn comes. */
  isWanted(): boolean;
  /** `done` says that it needs the switches no more, and resolves when its batch is over. */
  run(done: () => Promise<void>): Promise<void>;
}

interface Batching {
  size: number;
  isNewestFirst?: boolean;
  /** Resolves when the next batch may start. */
  ready?(): Promise<void>;
}

interface Waiting {
  probe: Probe;
  end(running?: Promise<void>): void;
}

/**
 * Runs probes in batches. Open vSwitch forwards at half speed or less while its rules keep changing, so a batch adds its
 * rules together, is timed while none change, and removes them together.
 */
export class ProbeBatches {
  private readonly waiting: Waiting[] = [];
  private readonly changed = new Signal();
  private readonly ended = new Signal();
  private isRunning = false;
  private readonly probes = { queued: 0, over: 0 };

  constructor(private readonly batching: Batching) {}

  take(probe: Probe): Promise<void> {
    return new Promise((end) => {
      this.waiting.splice(this.batching.isNewestFirst ? 0 : Infinity, 0, { probe, end });
      this.probes.queued++;
      this.changed.raise();
      if (!this.isRunning) void this.runAll();
    });
  }

  /** Resolves once no batch is waiting, or many later probes have gone first, or after `timeoutMs`. */
  async drained(timeoutMs: number): Promise<void> {
    const { probes } = this;
    const last = probes.queued + MOST_BATCHES_OVERTAKING * this.batching.size;
    await this.ended.until(() => probes.over >= Math.min(probes.queued, last), timeoutMs);
  }

  private async runAll(): Promise<void> {
    this.isRunning = true;
    while (this.waiting.length > 0) {
      // Meanwhile the commands of one message from the bus all join the batch.
      await this.batching.ready?.();
      const batch = this.nextBatch();
      const taken = this.probes.queued - this.waiting.length;
      if (batch.length > 0) await this.run(batch);
      this.probes.over = taken;
      this.ended.raise();
    }
    this.isRunning = false;
  }

  private nextBatch(): Waiting[] {
    const batch: Waiting[] = [];
    let bounces = 0;
    for (let next = this.waiting[0]; next && batch.length < this.batching.size; next = this.waiting[0]) {
      if (!next.probe.isWanted()) next.end();
      else if ((bounces += next.probe.bounces) > MOST_BOUNCES) break;
      else batch.push(next);
      this.waiting.shift();
    }
    return batch;
  }

  private async run(batch: readonly Waiting[]): Promise<void> {
    const finished = new Set<Probe>();
    const isOver = (): boolean => finished.size >= (this.waiting.length > 0 ? MOST : 1) * batch.length;
    const over = this.changed.until(isOver, LONGEST_BATCH_MS);
    for (const { probe, end } of batch) {
      const done = async (): Promise<void> => {
        finished.add(probe);
        this.changed.raise();
        await over;
      };
      end(probe.run(done).finally(done));
    }
    await over;
  }
}
