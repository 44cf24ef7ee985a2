import { pause, persist, type Bus } from '@linkvet/bus';
import { RULES_VERSION, type AnyDecider } from '@linkvet/decider';
import type { DecidingService } from '@linkvet/events';
import { messageOf } from '@linkvet/telemetry';
import { FABRIC_OWNER } from './fabric-snapshots.ts';
import type { Follower } from './follower.ts';
import { MarkedEngine } from './marked-engine.ts';
import { COUNTED_TYPES, OutcomeMetrics } from './outcome-metrics.ts';
import { partitionBits, serialiseStates } from './partition-snapshots.ts';
import { recover, type Recovery } from './recovery.ts';
import { Timers } from './timers.ts';

const SNAPSHOT_INTERVAL_MS = 30_000;
/** A snapshot takes time in proportion to the fabric, so on a large one they come less often: about 1% of the time. */
const SNAPSHOT_MS_PER_LINK_OR_PORT = 2;
/** The stream is trimmed only up to a snapshot, so it must not be able to fill between two. */
const SNAPSHOT_STREAM_SHARE = 1 / 8;
const HANDOVER_MS = 2_000;
const MAX_UNSENT_EVENTS = 10_000;

/** Recovers a fixed set of partitions, decides for them and saves them. A rebalance replaces the worker. */
export class PartitionWorker {
  readonly follower: Follower;
  private readonly bus: Bus;
  private readonly deciders: readonly AnyDecider[];
  private readonly partitions: readonly number[];
  private readonly services: readonly DecidingService[];
  private readonly engine: MarkedEngine;
  private readonly timers: Timers;
  /** The end of the stream when the worker began. What lies before it is not news. */
  private readonly head: number;
  private savedSequence: number;
  private unsavedBytes = 0;
  /** By `performance.now()`. */
  private savedAt = performance.now();
  private current = false;

  static async begin(
    bus: Bus,
    deciders: readonly AnyDecider[],
    partitions: readonly number[],
    signal: AbortSignal,
  ): Promise<PartitionWorker> {
    const recovery = await recover(bus, deciders, partitions, signal);
    const [stranded] = recovery.stranded;
    if (stranded) throw await bus.integrity.reportDamage(`The bus no longer holds what ${stranded} needs to go on`);
    const head = await persist('find the end of the stream', { log: bus.telemetry.log, signal }, () => bus.head());
    return new PartitionWorker(bus, deciders, partitions, recovery, head);
  }

  private constructor(
    bus: Bus,
    deciders: readonly AnyDecider[],
    partitions: readonly number[],
    { recovered, follower, newest }: Recovery,
    head: number,
  ) {
    this.head = head;
    this.bus = bus;
    this.deciders = deciders;
    this.partitions = partitions;
    this.services = [...recovered.keys()];
    this.follower = follower;
    this.savedSequence = newest;
    this.timers = new Timers(bus);
    this.engine = new MarkedEngine(deciders, follower.fabric, recovered, {
      emit: (event, mark, cause) => bus.outbox(event.source).forward(event, mark, cause),
      wakeChanged: (decider, key, wakeAt) => this.timers.set(decider, key, wakeAt),
      failed: (decider, event, err) => {
        bus.telemetry.metrics.setAside.inc({ service: decider.service });
        bus.telemetry.log.error(
          { err, decider: decider.name, event: event.id, trace_id: event.trace },
          'a service failed on an event',
        );
      },
    });
  }

  get isCaughtUp(): boolean {
    return this.current;
  }

  /** Decides until `signal` aborts, then leaves a snapshot for whoever comes next. */
  async work(signal: AbortSignal): Promise<void> {
    const stopped = new Promise((resolve) => signal.addEventListener('abort', resolve, { once: true }));
    void this.startTimers(signal);
    const snapshots = setInterval(() => {
      if (performance.now() - this.savedAt >= SNAPSHOT_MS_PER_LINK_OR_PORT * this.follower.fabric.size)
        void this.save();
    }, SNAPSHOT_INTERVAL_MS);
    const outcomes = new OutcomeMetrics(this.bus.telemetry, this.follower.fabric, this.deciders, this.partitions);
    try {
      await this.follower.follow(
        {
          types: [...this.engine.eventTypes, ...COUNTED_TYPES],
          beforeEvent: (event, sequence) => (sequence > this.head ? outcomes.count(event) : undefined),
          onEvent: (event, sequence) => this.engine.step(event, sequence),
          onMessage: (spansBytes) => {
            this.unsavedBytes += spansBytes;
            if (this.unsavedBytes > this.bus.streamMaxBytes * SNAPSHOT_STREAM_SHARE) void this.save();
            return this.isCongested() ? Promise.race([this.flushed(), stopped]) : undefined;
          },
        },
        signal,
      );
    } finally {
      clearInterval(snapshots);
      this.timers.stop();
      outcomes.close();
    }
    await Promise.race([this.save(), pause(HANDOVER_MS, this.bus.signal)]);
  }

  /** Resolves once the bus has every output so far. */
  flushed(): Promise<unknown> {
    return Promise.all(this.services.map((service) => this.bus.outbox(service).flushed()));
  }

  private async startTimers(signal: AbortSignal): Promise<void> {
    await this.follower.caughtUp(signal).catch(() => undefined);
    if (signal.aborted) return;
    const { version = RULES_VERSION } = this.follower.fabric.rules ?? {};
    if (version !== RULES_VERSION)
      this.bus.telemetry.log.info({ rules: version }, `waiting for the api service to bring in rules ${RULES_VERSION}`);
    this.current = true;
    this.timers.start();
  }

  private isCongested(): boolean {
    for (const service of this.services) if (this.bus.outbox(service).length > MAX_UNSENT_EVENTS) return true;
    return false;
  }

  private async save(): Promise<void> {
    const { sequence } = this.follower;
    this.unsavedBytes = 0;
    if (sequence <= this.savedSequence || this.partitions.length === 0 || !this.bus.isConnected) return;
    this.savedAt = performance.now();
    const snapshots: [owner: string, json: Iterable<string>][] = [];
    // One writer is enough for the fabric, which is the same everywhere.
    if (this.services.includes('arbiter') && this.partitions.includes(0))
      snapshots.push([FABRIC_OWNER, this.follower.serialiseInPieces()]);
    for (const service of this.services) snapshots.push([service, serialiseStates(this.engine.save(service))]);
    this.savedSequence = sequence;
    try {
      // A snapshot must not run ahead of its outputs, or a crash would lose them.
      await this.flushed();
      await this.bus.integrity.untilClear(this.bus.signal);
      await this.bus.integrity.check();
      const name = { sequence, partitionBits: partitionBits(this.partitions) };
      await Promise.all(snapshots.map(([owner, json]) => this.bus.snapshots.save({ ...name, owner }, json)));
    } catch (error) {
      this.bus.telemetry.log.warn({ cause: messageOf(error) }, 'could not save a snapshot');
    }
  }
}
