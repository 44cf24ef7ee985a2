import { stamp, type Cause, type Draft, type Service, type Unsent } from '@linkvet/events';
import type { Telemetry, TracedCause } from '@linkvet/telemetry';
import type { JetStreamClient } from '@nats-io/jetstream';
import type { MsgHdrs } from '@nats-io/transport-node';
import type { Integrity } from './integrity.ts';
import { persist } from './retry.ts';
import { subjects } from './streams.ts';
import { formatLine, type Mark } from './wire.ts';

/** In UTF-16 units. At three bytes each, a batch stays under the default payload limit of NATS. */
const BATCH_LENGTH = 256 * 1024;
const HEADER_BYTES = 256;
const ACK_TIMEOUT_MS = 1_500;

interface Queued {
  event: Unsent;
  line: string;
  span: { end(): void } | undefined;
}

export interface OutboxLink {
  jetStream: JetStreamClient;
  telemetry: Telemetry;
  signal: AbortSignal;
  maxPayloadBytes(): number;
  headers?(): MsgHdrs;
  integrity?: Pick<Integrity, 'isClear' | 'untilClear' | 'see'>;
}

/**
 * Publishes one service's events in order, and holds them until the bus has them. One message is in flight at a
 * time, and takes all that queued up behind the last: batches grow with load, and nothing waits when there is none.
 */
export class Outbox {
  private readonly lane = randomId().slice(-16);
  private readonly source: Service;
  private readonly link: OutboxLink;
  private readonly queue: Queued[] = [];
  private readonly waiters: { until: number; resolve(sequence: number): void; reject(reason: unknown): void }[] = [];
  private queued = 0;
  private accepted = 0;
  private lastSequence = 0;
  private sending = false;

  constructor(source: Service, link: OutboxLink) {
    this.source = source;
    this.link = link;
  }

  get length(): number {
    return this.queued - this.accepted;
  }

  /** For what is new in the world: an observation, an operator's action, a timer. */
  publish(draft: Draft, cause: Cause | null = null): Unsent {
    const event = stamp(draft, randomId(), this.source, cause);
    this.forward(event, { lane: this.lane, step: this.queued, index: 0 }, cause);
    return event;
  }

  /** For a decider's output, whose id and mark follow from its cause. */
  forward(event: Unsent, mark: Mark, cause: TracedCause | null = null): void {
    this.queue.push({ event, line: formatLine(event, mark), span: this.link.telemetry.tracer?.begin(event, cause) });
    this.queued++;
    if (this.sending) return;
    this.sending = true;
    void this.send();
  }

  /** Resolves, with a stream sequence at or after theirs, once the bus has all the events queued so far. */
  flushed(): Promise<number> {
    if (this.length === 0) return Promise.resolve(this.lastSequence);
    if (this.link.signal.aborted) return Promise.reject(this.link.signal.reason);
    return new Promise((resolve, reject) => this.waiters.push({ until: this.queued, resolve, reject }));
  }

  private async send(): Promise<void> {
    const { log, metrics } = this.link.telemetry;
    try {
      while (this.queue.length > 0) {
        // All that this turn of the loop still reads may add to the batch.
        await new Promise((resolve) => setImmediate(resolve));
        const batch = this.takeBatch();
        await this.deliver(batch);
        this.accepted += batch.length;
        for (const { event, span } of batch) {
          metrics.published.inc({ service: this.source, type: event.type });
          span?.end();
        }
        metrics.unsent.set({ service: this.source }, this.length);
        while (this.waiters[0] && this.waiters[0].until <= this.accepted)
          this.waiters.shift()?.resolve(this.lastSequence);
      }
      this.sending = false;
    } catch (reason) {
      log.warn({ service: this.source, events: this.length }, 'stopped before the bus accepted all events');
      for (const waiter of this.waiters.splice(0)) waiter.reject(reason);
    }
  }

  private takeBatch(): Queued[] {
    let length = 0;
    const overflow = this.queue.findIndex(({ line }) => (length += line.length) > BATCH_LENGTH);
    return this.queue.splice(0, overflow === -1 ? this.queue.length : Math.max(overflow, 1));
  }

  private async deliver(batch: Queued[]): Promise<void> {
    const { jetStream, telemetry, signal, integrity } = this.link;
    const payload = Buffer.from(batch.map(({ line }) => line).join('\n'));
    // An event that can never fit would otherwise hold up all behind it.
    if (payload.length + HEADER_BYTES > this.link.maxPayloadBytes()) {
      telemetry.metrics.setAside.inc({ service: this.source }, batch.length);
      telemetry.log.error(
        { type: batch[0]?.event.type, bytes: payload.length },
        'event lost: raise max_payload in NATS',
      );
      return;
    }
    // Random, since a service that could foresee the id could use it first and have this message dropped as a copy.
    const id = randomId();
    const ack = await persist(`publish the events of ${this.source}`, { log: telemetry.log, signal }, async () => {
      telemetry.metrics.unsent.set({ service: this.source }, this.length);
      if (integrity?.isClear === false) await integrity.untilClear(signal);
      const options = { msgID: id, timeout: ACK_TIMEOUT_MS, headers: this.link.headers?.() };
      return jetStream.publish(subjects.events(this.source), payload, options);
    });
    integrity?.see({ sequence: ack.seq, id });
    this.lastSequence = ack.seq;
  }
}

export function randomId(): string {
  return crypto.randomUUID().replaceAll('-', '');
}
