import type { Event, EventType } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import type { Follower } from '@linkvet/runtime';

type EventListener = (event: Event, sequence: number) => void;

/** These change nothing in the fabric, but show that the arbiter has heard an operator. */
const ALSO_HEARD: readonly EventType[] = ['link.reopened', 'crossing.requested'];

export const LINK_CHANGES: readonly EventType[] = ['link.decided', 'link.forgotten'];
/** What decides how names resolve. */
export const NAME_CHANGES: readonly EventType[] = [
  'switch.connected',
  'switch.disconnected',
  'switch.forgotten',
  'port.changed',
  'inventory.committed',
];

/** A port that only gains or loses carrier goes by the same name. */
function mayRename({ type, data }: Event, { switches }: FabricView): boolean {
  if (type !== 'port.changed') return NAME_CHANGES.includes(type);
  const before = switches.port(data);
  return before?.name !== data.name || before.status === 'gone' || data.status === 'gone';
}

/** The fabric as the bus has it now, and word of each change. */
export class LiveFabric {
  readonly fabric: FabricView;
  /** Stops hearing of changes. */
  readonly leave: () => void;
  private readonly listeners = new Set<EventListener>();
  private readonly changedAt = new Map<EventType, number>();
  private applied = 0;
  private renamings = 0;
  private lastChange: number;
  private loaded = false;

  constructor(private readonly follower: Follower) {
    this.fabric = follower.fabric;
    this.lastChange = follower.sequence;
    this.leave = follower.join({
      types: ALSO_HEARD,
      beforeEvent: (event) => {
        if (mayRename(event, this.fabric)) this.renamings++;
      },
      onEvent: (event, sequence) => this.tell(event, sequence),
    });
  }

  /** Whether the backlog has been read. What comes after that is news. */
  get isLoaded(): boolean {
    return this.loaded;
  }

  /** Rises whenever the fabric changes. It is a position on the bus, so it goes on rising after a restart. */
  get revision(): number {
    return this.lastChange;
  }

  /** Rises whenever a switch or a port may have another label. */
  get namesRevision(): number {
    return this.renamings;
  }

  /** Reads the bus, where no other service does so with this follower. Resolves when `signal` aborts. */
  follow(signal: AbortSignal): Promise<void> {
    return this.follower.follow({ types: [] }, signal);
  }

  async load(signal: AbortSignal): Promise<void> {
    await this.follower.caughtUp(signal);
    this.loaded = true;
  }

  reached(sequence: number): Promise<void> {
    return this.follower.reached(sequence);
  }

  /** Hears each event that changes the fabric, once it is applied. Gives a function that stops it. */
  onEvent(listener: EventListener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Computes on demand, and again only after an event of one of these types. */
  cached<Value>(types: readonly EventType[], compute: (fabric: FabricView) => Value): () => Value {
    let kept: { value: Value; at: number } | undefined;
    return () => {
      const at = Math.max(...types.map((type) => this.changedAt.get(type) ?? 0));
      if (kept?.at !== at) kept = { value: compute(this.fabric), at };
      return kept.value;
    };
  }

  private tell(event: Event, sequence: number): void {
    this.changedAt.set(event.type, ++this.applied);
    if (!ALSO_HEARD.includes(event.type)) this.lastChange = sequence;
    for (const listener of this.listeners) listener(event, sequence);
  }
}
