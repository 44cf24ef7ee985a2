import type { Service, Unsent } from '@linkvet/events';

/** For each partition of a service. A service that never ran would otherwise fill the memory. */
export const MAX_EXPECTED = 4_096;

/** An output that replay has made, and that the log has yet to show. */
export interface Expected {
  readonly event: Unsent;
  readonly partition: number;
  /** Of its cause. */
  readonly position: number;
  readonly at: number;
}

interface Waiting {
  readonly expected: Expected;
  readonly lane: Lane;
  next?: Waiting;
}

interface Lane {
  first?: Waiting;
  last?: Waiting;
  length: number;
}

/** A service publishes each partition's outputs in order, so one that is passed over will never come. */
export class Expectations {
  private readonly byId = new Map<string, Waiting>();
  private readonly lanes = new Map<Service, Lane[]>();
  private readonly forgotten = new Map<Service, number>();

  /** How many are still awaited, forgotten ones included. */
  get size(): number {
    return [...this.forgotten.values()].reduce((sum, count) => sum + count, this.byId.size);
  }

  all(): Expected[] {
    return [...this.byId.values()].map(({ expected }) => expected);
  }

  add(expected: Expected): void {
    const { source: service, id } = expected.event;
    if (!this.lanes.has(service)) this.lanes.set(service, []);
    const lane = ((this.lanes.get(service) ?? [])[expected.partition] ??= { length: 0 });
    const waiting = { expected, lane, next: undefined };
    if (lane.last) lane.last.next = waiting;
    lane.first ??= waiting;
    lane.last = waiting;
    this.byId.set(id, waiting);
    if (++lane.length <= MAX_EXPECTED) return;
    this.remove(lane.first);
    this.forgotten.set(service, (this.forgotten.get(service) ?? 0) + 1);
  }

  /** Takes the output with this id, and first hands over those before it in its partition. */
  take(id: string, onPassedOver: (expected: Expected) => void): Expected | undefined {
    const waiting = this.byId.get(id);
    if (!waiting) return undefined;
    const { lane } = waiting;
    while (lane.first && lane.first !== waiting) onPassedOver(this.remove(lane.first));
    return this.remove(waiting);
  }

  /** Whether an output that nothing awaits may be one that was forgotten. */
  takeForgotten(service: Service): boolean {
    const count = this.forgotten.get(service) ?? 0;
    if (count > 0) this.forgotten.set(service, count - 1);
    return count > 0;
  }

  private remove({ expected, lane, next }: Waiting): Expected {
    this.byId.delete(expected.event.id);
    lane.first = next;
    if (--lane.length === 0) lane.last = undefined;
    return expected;
  }
}
