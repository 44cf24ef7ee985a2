import type { Mark } from './wire.ts';

export type LaneMarks = [lane: string, step: number, index: number][];

/**
 * Each start of a service opens a new lane, and the least recently used are forgotten. The bound is for each
 * source, so that none can push out another's lanes and have its old events taken for new.
 */
const MAX_LANES_PER_SOURCE = 256;

/** Drops events that were published twice: after a retry, a restart, or by two owners of one partition. */
export class Lanes {
  private readonly sources = new Map<string, Map<string, [step: number, index: number]>>();

  constructor(marks: LaneMarks = []) {
    for (const [key, step, index] of marks) {
      const slash = key.indexOf('/');
      this.admit(key.slice(0, slash), { lane: key.slice(slash + 1), step, index });
    }
  }

  admit(source: string, { lane, step, index }: Mark): boolean {
    let highest = this.sources.get(source);
    if (!highest) this.sources.set(source, (highest = new Map<string, [number, number]>()));
    const seen = highest.get(lane);
    if (seen && (step < seen[0] || (step === seen[0] && index <= seen[1]))) return false;
    highest.delete(lane);
    highest.set(lane, [step, index]);
    if (highest.size > MAX_LANES_PER_SOURCE) highest.delete(highest.keys().next().value ?? lane);
    return true;
  }

  snapshot(): LaneMarks {
    return [...this.sources].flatMap(([source, highest]): LaneMarks =>
      [...highest].map(([lane, [step, index]]) => [`${source}/${lane}`, step, index]),
    );
  }
}
