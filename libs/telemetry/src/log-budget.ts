import type { Logger } from './log.ts';

const WINDOW_MS = 10_000;
const LINES_PER_WINDOW = 50;

/** Logs the first lines of each kind in a window at `info` and the rest at `debug`, then says how many those were. */
export class LogBudget {
  private readonly log: Logger;
  private readonly counts = new Map<string, number>();
  private timer: NodeJS.Timeout | undefined;

  constructor(log: Logger) {
    this.log = log;
  }

  /** `message` is the kind, and comes from a fixed set. */
  write(fields: object, message: string): void {
    const count = (this.counts.get(message) ?? 0) + 1;
    this.counts.set(message, count);
    this.timer ??= setTimeout(() => this.closeWindow(), WINDOW_MS).unref();
    this.log[count <= LINES_PER_WINDOW ? 'info' : 'debug'](fields, message);
  }

  closeWindow(): void {
    for (const [kind, count] of this.counts) {
      if (count > LINES_PER_WINDOW)
        this.log.info({ kind, lines: count - LINES_PER_WINDOW }, 'more lines at debug level');
    }
    this.counts.clear();
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}
