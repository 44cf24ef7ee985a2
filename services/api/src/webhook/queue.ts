import { pause, randomId } from '@linkvet/bus';
import type { Logger } from '@linkvet/telemetry';
import { within } from '../deadline.ts';
import { post, type WebhookTarget } from './post.ts';

export interface QueueBounds {
  readonly maxWaiting: number;
  readonly maxPerPost: number;
  /** The pause before each retry. */
  readonly pausesMs: readonly number[];
}

const BOUNDS: QueueBounds = {
  maxWaiting: 10_000,
  maxPerPost: 100,
  pausesMs: [1_000, 2_000, 5_000, 15_000, 30_000, 60_000],
};
const FLUSH_WITHIN_MS = 1_000;

/** Posts in order, one request at a time. What it has to drop, it counts in the next post. */
export class WebhookQueue {
  private readonly waiting: unknown[] = [];
  private readonly stopping = new AbortController();
  private sending: Promise<void> | undefined;
  private dropped = 0;

  constructor(
    private readonly target: WebhookTarget,
    private readonly log: Logger,
    private readonly bounds = BOUNDS,
  ) {}

  add(notice: unknown): void {
    if (this.waiting.push(notice) > this.bounds.maxWaiting) {
      this.waiting.shift();
      if (this.dropped++ === 0) this.log.warn('the webhook is too far behind: dropping the oldest events');
    }
    this.sending ??= this.sendAll();
  }

  async stop(): Promise<void> {
    if (this.sending) await within(FLUSH_WITHIN_MS, this.sending);
    this.stopping.abort();
    await this.sending;
    if (this.waiting.length > 0)
      this.log.warn({ events: this.waiting.length }, 'stopped before the webhook took all events');
  }

  private async sendAll(): Promise<void> {
    // Lets the events of one message share a post.
    await Promise.resolve();
    while (this.waiting.length > 0 && !this.stopping.signal.aborted) {
      const events = this.waiting.splice(0, this.bounds.maxPerPost);
      const { dropped } = this;
      if (await this.deliver(JSON.stringify({ events, dropped }))) this.dropped -= dropped;
      else this.dropped += events.length;
    }
    this.sending = undefined;
  }

  private async deliver(body: string): Promise<boolean> {
    const id = randomId();
    const { signal } = this.stopping;
    for (const pauseMs of [...this.bounds.pausesMs, undefined]) {
      const failure = await post(this.target, id, body, signal);
      if (!failure) return true;
      const willRetry = failure.isWorthRetrying && pauseMs !== undefined && !signal.aborted;
      // The URL stays out of the log, as it often is a secret itself.
      this.log.warn(
        { cause: failure.cause },
        `cannot post to the webhook; ${willRetry ? 'will try again' : 'giving up'}`,
      );
      if (willRetry) await pause(pauseMs, signal);
      if (!willRetry || signal.aborted) break;
    }
    return false;
  }
}
