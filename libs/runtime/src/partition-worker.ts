import { pause, persist, type Bus } from '@linkvet/bus';
import { Engine, RULES_VERSION, type AnyDecider } from '@linkvet/decider';
import type { DecidingService, Event } from '@linkvet/events';
import { messageOf } from '@linkvet/telemetry';
import { FABRIC_OWNER, Follower } from './follower.ts';
import { OutcomeMetrics } from './outcome-metrics.ts';
import { partitionBits, recoverPartitions, serialiseStates, type Recovered } from './partition-snapshots.ts';
import { Timers } from './timers.ts';

const SNAPSHOT_INTERVAL_MS = 30_000;
/** The stream is trimmed only up to a snapshot, so it must not be able to fill between two. */
const SNAPSHOT_STREAM_SHARE = 1 / 8;
const HANDOVER_MS = 2_000;
const MAX_UNSENT_EVENTS = 10_000;

/** Recovers a fixed set of partitions, decides for them and saves them. A rebalance replaces the worker. */
export class PartitionWorker {
  readonly follower: Follower;
  private readonly bus: Bus;
  private readonly partitions: readonly number[];
  private readonly recovered: Map<DecidingService, Recovered>;
  private readonly engine: Engine;
  private readonly timers: Timers;
  /** The end of the stream when the worker began. What lies before it is not news. */
  private readonly head: number;
  /** How many outputs each lane has had from the present message. */
  private readonly outputCounts = new Map<string, number>();
  private sequence = 0;
  private savedSequence: number;
  private unsavedBytes = 0;
  private current = false;

  static async begin(
    bus: Bus,
    deciders: readonly AnyDecider[],
    partitions: readonly number[],
    signal: AbortSignal,
  ): Promise<PartitionWorker> {
    const services = [...new Set(deciders.map(({ service }) => service))];
    const recovered = await persist('load snapshots', { log: bus.telemetry.log, signal }, async () => {
      const saved = await bus.snapshots.list();
      const each = services.map(
        async (service) => [service, await recoverPartitions(bus, saved, service, partitions)] as const,
      );
      return new Map(await Promise.all(each));
    });
    const oldest = Math.min(...[...recovered.values()].flatMap(({ sequences }) => [...sequences.values()]));
    const follower = await Follower.open(bus, services.length === 1 ? services.join() : 'deciders', signal, oldest);
    // Nothing before an upgrade is for these deciders to answer.
    const awaitsUpgrade = (follower.fabric.rules?.version ?? RULES_VERSION) !== RULES_VERSION;
    if (follower.sequence > oldest && !awaitsUpgrade) {
      bus.telemetry.log.warn({ services, from: oldest, to: follower.sequence }, 'the bus no longer holds some events');
    }
    const head = await persist('find the end of the stream', { log: bus.telemetry.log, signal }, () => bus.head());
    return new PartitionWorker(bus, deciders, partitions, recovered, follower, head);
  }

  private constructor(
    bus: Bus,
    deciders: readonly AnyDecider[],
    partitions: readonly number[],
    recovered: Map<DecidingService, Recovered>,
    follower: Follower,
    head: number,
  ) {
    this.head = head;
    this.bus = bus;
    this.partitions = partitions;
    this.recovered = recovered;
    this.follower = follower;
    this.savedSequence = Math.max(...[...recovered.values()].flatMap(({ sequences }) => [...sequences.values()]), 0);
    this.timers = new Timers(bus);
    this.engine = new Engine(deciders, follower.fabric, {
      owns: (service, partition) => this.sequence > (recovered.get(service)?.sequences.get(partition) ?? Infinity),
      wakeChanged: (decider, key, wakeAt) => this.timers.set(decider, key, wakeAt),
      failed: (decider, event, err) => {
        bus.telemetry.metrics.setAside.inc({ service: decider.service });
        bus.telemetry.log.error(
          { err, decider: decider.name, event: event.id, trace_id: event.trace },
          'a service failed on an event',
        );
      },
    });
    for (const { states } of recovered.values()) this.engine.restore(states.splice(0));
  }

  get isCaughtUp(): boolean {
    return this.current;
  }

  /** Decides until `signal` aborts, then leaves a snapshot for whoever comes next. */
  async work(signal: AbortSignal): Promise<void> {
    const stopped = new Promise((resolve) => signal.addEventListener('abort', resolve, { once: true }));
    void this.startTimers(signal);
    const snapshots = setInterval(() => void this.save(), SNAPSHOT_INTERVAL_MS);
    const outcomes = new OutcomeMetrics(
      this.bus.telemetry,
      this.follower.fabric,
      [...this.recovered.keys()],
      this.partitions,
    );
    try {
      await this.follower.follow(
        {
          types: this.engine.eventTypes,
          beforeEvent: (event, sequence) => (sequence > this.head ? outcomes.count(event) : undefined),
          onEvent: (event, sequence) => this.decide(event, sequence),
          onMessage: (length) => {
            this.unsavedBytes += length;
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
    return Promise.all([...this.recovered.keys()].map((service) => this.bus.outbox(service).flushed()));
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

  private decide(event: Event, sequence: number): void {
    if (sequence !== this.sequence) this.outputCounts.clear();
    this.sequence = sequence;
    for (const output of this.engine.step(event)) {
      const lane = `${output.event.source}/${output.partition}`;
      const index = this.outputCounts.get(lane) ?? 0;
      this.outputCounts.set(lane, index + 1);
      this.bus
        .outbox(output.event.source)
        .forward(output.event, { lane: String(output.partition), step: sequence, index }, event);
    }
  }

  private isCongested(): boolean {
    for (const service of this.recovered.keys()) if (this.bus.outbox(service).length > MAX_UNSENT_EVENTS) return true;
    return false;
  }

  private async save(): Promise<void> {
    const { sequence } = this.follower;
    this.unsavedBytes = 0;
    if (sequence <= this.savedSequence || this.partitions.length === 0 || !this.bus.isConnected) return;
    const snapshots: [owner: string, json: string][] = [];
    // One writer is enough for the fabric, which is the same everywhere.
    if (this.recovered.has('arbiter') && this.partitions.includes(0))
      snapshots.push([FABRIC_OWNER, this.follower.serialise()]);
    for (const service of this.recovered.keys()) snapshots.push([service, serialiseStates(this.engine.save(service))]);
    this.savedSequence = sequence;
    try {
      // A snapshot must not run ahead of its outputs, or a crash would lose them.
      await this.flushed();
      const name = { sequence, partitionBits: partitionBits(this.partitions) };
      await Promise.all(snapshots.map(([owner, json]) => this.bus.snapshots.save({ ...name, owner }, json)));
    } catch (error) {
      this.bus.telemetry.log.warn({ cause: messageOf(error) }, 'could not save a snapshot');
    }
  }
}
