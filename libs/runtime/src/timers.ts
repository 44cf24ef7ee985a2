import type { Bus } from '@linkvet/bus';
import type { AnyDecider } from '@linkvet/decider';

/** Longer than this, `setTimeout` overflows and fires at once. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

interface Timer {
  decider: AnyDecider;
  key: string;
  dueAt: number;
  handle?: NodeJS.Timeout;
}

/** Turns the times that deciders wait for into events. */
export class Timers {
  private readonly timers = new Map<string, Timer>();
  private readonly bus: Bus;
  private running = false;

  constructor(bus: Bus) {
    this.bus = bus;
  }

  set(decider: AnyDecider, key: string, dueAt: number | null): void {
    const name = `${decider.name} ${key}`;
    clearTimeout(this.timers.get(name)?.handle);
    if (dueAt === null) return void this.timers.delete(name);
    const timer = { decider, key, dueAt };
    this.timers.set(name, timer);
    if (this.running) this.arm(timer);
  }

  /** Not before the backlog is read: it may hold the very answers that the timers wait for. */
  start(): void {
    this.running = true;
    for (const timer of this.timers.values()) this.arm(timer);
  }

  stop(): void {
    this.running = false;
    for (const { handle } of this.timers.values()) clearTimeout(handle);
  }

  private arm(timer: Timer): void {
    const { decider, key, dueAt } = timer;
    const waitMs = Math.max(dueAt - this.bus.clock.now(), 0);
    timer.handle = setTimeout(
      () => {
        if (waitMs > LONGEST_WAIT_MS) return this.arm(timer);
        this.bus.outbox(decider.service).publish({ type: 'timer.fired', data: { decider: decider.name, key, dueAt } });
      },
      Math.min(waitMs, LONGEST_WAIT_MS),
    );
  }
}
