import type { Mark } from './wire.ts';

export type LaneMarks = [lane: string, step: number, index: number][];

/** Each start of an edge or an API opens a new lane. The least recently used are forgotten. */
const MAX_LANES = 2_048;

/** Drops events that were published twice: after a retry, a restart, or by two owners of one partition. */
export class Lanes {
  private readonly highest: Map<string, [step: number, index: number]>;

  constructor(marks: LaneMarks = []) {
    this.highest = new Map(marks.map(([lane, step, index]) => [lane, [step, index]]));
  }

  admit(source: string, { lane, step, index }: Mark): boolean {
    const key = `${source}/${lane}`;
    const seen = this.highest.get(key);
    if (seen && (step < seen[0] || (step === seen[0] && index <= seen[1]))) return false;
    this.highest.delete(key);
    this.highest.set(key, [step, index]);
    if (this.highest.size > MAX_LANES) this.highest.delete(this.highest.keys().next().value ?? key);
    return true;
  }

  snapshot(): LaneMarks {
    return [...this.highest].map(([lane, [step, index]]) => [lane, step, index]);
  }
}
