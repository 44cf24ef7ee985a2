import { EVENT_STREAM, Lanes, persist, readMessages, unpack } from '@linkvet/bus';
import type { Bus, Delivery, LaneMarks, SavedSnapshot } from '@linkvet/bus';
import { CATALOGUE, prepareToValidate, type Event, type EventType } from '@linkvet/events';
import { Fabric, FABRIC_EVENT_TYPES, type FabricSnapshot } from '@linkvet/fabric';

export const FABRIC_OWNER = 'fabric';
export const SNAPSHOT_FORMAT = 2;

interface SavedFabric {
  format: number;
  fabric: FabricSnapshot;
  lanes: LaneMarks;
}

export interface EventListener {
  /** Types to decode besides those that change the fabric. All, if left out. */
  readonly types?: readonly EventType[];
  /** Called while the fabric is still as `event` finds it. */
  beforeEvent?(event: Event, sequence: number): void;
  /** Called when `event` has been applied to the fabric. */
  onEvent?(event: Event, sequence: number): void;
}

export interface Listener extends EventListener {
  /** Called after the last event of a message. Reading waits for a promise. */
  onMessage?(length: number): Promise<unknown> | undefined;
}

export function checkFormat({ format }: { format: number }): void {
  if (format > SNAPSHOT_FORMAT) throw new Error(`a snapshot has format ${format}, from a later linkvet: upgrade`);
}

/** The newest fabric at or before `sequence`; failing that, the start of the stream; failing that, the oldest. */
export function fabricSnapshotFor(
  saved: SavedSnapshot[],
  sequence: number,
  streamIsWhole: boolean,
): SavedSnapshot | undefined {
  const fabrics = saved.filter(({ owner, complete }) => owner === FABRIC_OWNER && complete);
  return fabrics.find((snapshot) => snapshot.sequence <= sequence) ?? (streamIsWhole ? undefined : fabrics.at(-1));
}

/** Keeps a `Fabric` in step with the bus, starting from a snapshot. */
export class Follower {
  readonly fabric: Fabric;
  private readonly bus: Bus;
  private readonly service: string;
  private readonly lanes: Lanes;
  private waiters: { sequence: number; resolve(): void }[] = [];
  private members: readonly { listener: EventListener; types: ReadonlySet<string> }[] = [];
  /** Undefined once a listener wants every type. */
  private wanted: ReadonlySet<string> | undefined = new Set();
  private position: number;

  /** Starts at or before `sequence`, if the bus still reaches back that far. */
  static async open(bus: Bus, service: string, signal: AbortSignal, sequence = Infinity): Promise<Follower> {
    return persist('load the fabric from the bus', { log: bus.telemetry.log, signal }, async () => {
      const { state } = await bus.admin.streams.info(EVENT_STREAM);
      const usable = (await bus.snapshots.list()).filter((saved) => saved.sequence + 1 >= state.first_seq);
      for (let latest = sequence; ;) {
        const snapshot = fabricSnapshotFor(usable, latest, state.first_seq <= 1);
        if (!snapshot) return new Follower(bus, service, Math.max(state.first_seq - 1, 0));
        const saved = (await bus.snapshots.load(snapshot)) as SavedFabric;
        checkFormat(saved);
        // A replica of an earlier release may have run on past an upgrade that it could not read.
        const isOldest = snapshot.sequence > latest;
        if (saved.format === SNAPSHOT_FORMAT || isOldest) return new Follower(bus, service, snapshot.sequence, saved);
        latest = snapshot.sequence - 1;
      }
    });
  }

  private constructor(bus: Bus, service: string, sequence: number, saved?: SavedFabric) {
    this.bus = bus;
    this.service = service;
    this.position = sequence;
    this.fabric = new Fabric(saved?.fabric);
    this.lanes = new Lanes(saved?.lanes);
  }

  /** The last message that the fabric reflects. */
  get sequence(): number {
    return this.position;
  }

  /** Reads the bus, for `listener` and for any that `join`. Resolves when `signal` aborts. */
  async follow(listener: Listener, signal: AbortSignal): Promise<void> {
    const leave = this.join(listener);
    const backlog = this.bus.telemetry.metrics.backlog.labels({ service: this.service });
    try {
      for await (const message of readMessages(this.bus, this.position, signal)) {
        const delivery = unpack(message, this.lanes, this.wanted);
        this.reportSetAside(delivery);
        for (const { event } of delivery.accepted) this.take(event, message.sequence);
        this.advance(message.sequence);
        backlog.set(message.pending);
        const backPressure = listener.onMessage?.(message.text.length);
        if (backPressure) await backPressure;
      }
    } finally {
      leave();
    }
  }

  /** Hears what `follow` reads from now on, so that services in one process decode and fold it once. */
  join(listener: EventListener): () => void {
    const types = new Set(
      listener.types ? [...FABRIC_EVENT_TYPES, ...listener.types] : (Object.keys(CATALOGUE) as EventType[]),
    );
    prepareToValidate(types);
    const member = { listener, types };
    this.members = [...this.members, member];
    this.wanted = listener.types && this.wanted && new Set([...this.wanted, ...types]);
    return () => (this.members = this.members.filter((other) => other !== member));
  }

  /** Resolves once the fabric reflects message `sequence`. */
  reached(sequence: number): Promise<void> {
    if (sequence <= this.position) return Promise.resolve();
    return new Promise((resolve) => this.waiters.push({ sequence, resolve }));
  }

  /** Resolves once the fabric reflects all that is on the bus now. */
  async caughtUp(signal: AbortSignal): Promise<void> {
    const context = { log: this.bus.telemetry.log, signal };
    await this.reached(await persist('find the end of the stream', context, () => this.bus.head()));
  }

  serialise(): string {
    const saved: SavedFabric = {
      format: SNAPSHOT_FORMAT,
      fabric: this.fabric.snapshot(),
      lanes: this.lanes.snapshot(),
    };
    return JSON.stringify(saved);
  }

  private take(event: Event, sequence: number): void {
    for (const { listener, types } of this.members) if (types.has(event.type)) listener.beforeEvent?.(event, sequence);
    this.fabric.apply(event);
    for (const { listener, types } of this.members) if (types.has(event.type)) listener.onEvent?.(event, sequence);
  }

  private advance(sequence: number): void {
    this.position = sequence;
    if (this.waiters.length === 0) return;
    for (const waiter of this.waiters) if (waiter.sequence <= sequence) waiter.resolve();
    this.waiters = this.waiters.filter((waiter) => waiter.sequence > sequence);
  }

  private reportSetAside({ setAside, sequence }: Delivery): void {
    if (setAside.length === 0) return;
    const { log, metrics } = this.bus.telemetry;
    metrics.setAside.inc({ service: this.service }, setAside.length);
    log.warn({ service: this.service, sequence, problem: setAside[0]?.problem }, 'set an invalid event aside');
  }
}
