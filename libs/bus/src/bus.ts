import { setMaxListeners } from 'node:events';
import type { Service } from '@linkvet/events';
import { messageOf, type Telemetry } from '@linkvet/telemetry';
import {
  jetstream,
  jetstreamManager,
  type JetStreamClient,
  type JetStreamManager,
  type StreamInfo,
} from '@nats-io/jetstream';
import { connect, type ConnectionOptions, type NatsConnection } from '@nats-io/transport-node';
import { BusClock } from './clock.ts';
import { Outbox } from './outbox.ts';
import { pause, persist } from './retry.ts';
import { Snapshots } from './snapshots.ts';
import { EVENT_STREAM, provisionStreams, STATE_STREAM, subjects, type StreamLimits } from './streams.ts';

const CALIBRATION_INTERVAL_MS = 30_000;
const REQUEST_TIMEOUT_MS = 2_000;

export interface BusAddress {
  /** One or more URLs, separated by commas. A URL may carry a user and a password. */
  url: string;
  user?: string;
  password?: string;
}

export interface BusOptions extends BusAddress {
  /** The service whose permissions this connection has. */
  name: string;
  telemetry: Telemetry;
  /** Create the streams if they are missing. Without it, wait until someone has. */
  provision?: StreamLimits;
  /** Gives up connecting. */
  signal?: AbortSignal;
}

/** What was read from the stream no longer continues on it. The process must start again. */
export class StreamLost extends Error {}

function connectionOptions({ url, user, password, name }: BusOptions): ConnectionOptions {
  const urls = url.split(',').map((each) => new URL(each.includes('://') ? each.trim() : `nats://${each.trim()}`));
  return {
    name: `linkvet-${name}`,
    servers: urls.map(({ host }) => host),
    user: user ?? (decodeURIComponent(urls[0]?.username ?? '') || undefined),
    pass: password ?? (decodeURIComponent(urls[0]?.password ?? '') || undefined),
    tls: urls[0]?.protocol === 'tls:' ? {} : undefined,
    inboxPrefix: subjects.inbox(name),
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    ignoreAuthErrorAbort: true,
    pingInterval: 2_000,
    maxPingOut: 3,
    timeout: 3_000,
    noAsyncTraces: true,
  };
}

/** One connection to NATS, and what linkvet keeps there. */
export class Bus {
  readonly clock = new BusClock();
  readonly snapshots: Snapshots;
  readonly name: string;
  readonly telemetry: Telemetry;
  readonly nats: NatsConnection;
  readonly jetStream: JetStreamClient;
  readonly admin: JetStreamManager;
  /** Tells this stream from one that replaced it, whose sequence numbers start again. */
  readonly streamId: string;
  readonly streamMaxBytes: number;
  private readonly closing = new AbortController();
  private readonly outboxes = new Map<Service, Outbox>();
  private readonly reconnectListeners = new Set<() => void>();
  private connected = true;

  static async connect(options: BusOptions): Promise<Bus> {
    const context = { log: options.telemetry.log, signal: options.signal ?? new AbortController().signal };
    const settings = connectionOptions(options);
    const nats = await persist('connect to NATS', context, () => connect(settings));
    try {
      const admin = await jetstreamManager(nats, { checkAPI: false, timeout: REQUEST_TIMEOUT_MS });
      const stream = await persist('find the streams, which the recorder creates', context, async () => {
        if (options.provision) await provisionStreams(admin, options.provision);
        return admin.streams.info(EVENT_STREAM);
      });
      const bus = new Bus(options, nats, admin, stream);
      await persist('read the clock of the bus', context, () => bus.calibrate());
      void bus.watchConnection();
      void bus.keepCalibrated();
      return bus;
    } catch (error) {
      await nats.close();
      throw error;
    }
  }

  private constructor(
    { name, telemetry }: BusOptions,
    nats: NatsConnection,
    admin: JetStreamManager,
    stream: StreamInfo,
  ) {
    this.name = name;
    this.telemetry = telemetry;
    this.nats = nats;
    this.admin = admin;
    this.jetStream = jetstream(nats, { timeout: REQUEST_TIMEOUT_MS });
    this.snapshots = new Snapshots(this.jetStream, admin);
    this.streamId = stream.created;
    this.streamMaxBytes = stream.config.max_bytes;
    setMaxListeners(0, this.signal);
  }

  /** Aborts when the bus is closed. */
  get signal(): AbortSignal {
    return this.closing.signal;
  }

  get isConnected(): boolean {
    return this.connected && !this.nats.isClosed();
  }

  outbox(source: Service): Outbox {
    const { jetStream, telemetry, signal, nats } = this;
    const maxPayloadBytes = (): number => nats.info?.max_payload ?? Infinity;
    const outbox = this.outboxes.get(source) ?? new Outbox(source, { jetStream, telemetry, signal, maxPayloadBytes });
    this.outboxes.set(source, outbox);
    return outbox;
  }

  /** The sequence number of the newest message. */
  async head(): Promise<number> {
    return (await this.admin.streams.info(EVENT_STREAM)).state.last_seq;
  }

  onReconnect(listener: () => void): () => void {
    this.reconnectListeners.add(listener);
    return () => this.reconnectListeners.delete(listener);
  }

  /** Gives queued events `graceMs` to reach the bus. */
  async close(graceMs = 2_000): Promise<void> {
    const flushed = Promise.allSettled([...this.outboxes.values()].map((outbox) => outbox.flushed()));
    await Promise.race([flushed.then(() => this.nats.flush()).catch(() => undefined), pause(graceMs, this.signal)]);
    this.closing.abort();
    await this.nats.close();
  }

  private async calibrate(): Promise<void> {
    const subject = subjects.clock(this.name);
    const askedAt = performance.now();
    await this.jetStream.publish(subject);
    const stored = await this.admin.streams.getMessage(STATE_STREAM, { last_by_subj: subject });
    if (!stored) throw new Error('the bus did not keep the message');
    this.clock.calibrate(stored.time.getTime(), askedAt, performance.now());
  }

  private async keepCalibrated(): Promise<void> {
    for (;;) {
      await pause(CALIBRATION_INTERVAL_MS, this.signal);
      if (this.signal.aborted) return;
      await this.calibrate().catch((error: unknown) => this.telemetry.log.debug(messageOf(error)));
    }
  }

  private async watchConnection(): Promise<void> {
    const { log } = this.telemetry;
    for await (const status of this.nats.status()) {
      if (status.type === 'error') log.error({ cause: status.error.message }, 'NATS refused a request');
      if (status.type === 'disconnect') {
        this.connected = false;
        log.warn('lost the connection to NATS');
      }
      if (status.type === 'reconnect') {
        this.connected = true;
        log.info('connected to NATS again');
        for (const listener of this.reconnectListeners) listener();
      }
    }
  }
}
