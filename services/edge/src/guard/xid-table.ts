import { FIRST_GUARD_XID } from '../wire/channel.ts';

/** The guard's half of the transaction ids. A controller goes through its whole share before it uses one again. */
const GUARD_XIDS = 2 ** 32 - FIRST_GUARD_XID;

export interface XidRange {
  first: number;
  size: number;
}

/** The share of one controller among `count`. */
export function xidRange(index: number, count: number): XidRange {
  const size = Math.floor(GUARD_XIDS / count);
  return { first: FIRST_GUARD_XID + index * size, size };
}

/** Gives each of the controller's messages an id that neither linkvet nor an earlier connection is using. */
export class XidTable {
  /** The controller's ids, in the order of ours. */
  private readonly theirs: number[] = [];
  private forgotten: number;
  private readonly range: XidRange;

  constructor(forgotten = 0, range = xidRange(0, 1)) {
    this.range = range;
    this.forgotten = forgotten;
  }

  get size(): number {
    return this.theirs.length;
  }

  /** How many ids have ever been given out. */
  get issued(): number {
    return this.forgotten + this.theirs.length;
  }

  issue(theirs: number): number {
    const ours = this.range.first + (this.issued % this.range.size);
    this.theirs.push(theirs);
    return ours;
  }

  covers(ours: number): boolean {
    return ours >= this.range.first && ours < this.range.first + this.range.size;
  }

  theirsFor(ours: number): number | undefined {
    const { first, size } = this.range;
    return this.covers(ours) ? this.theirs[(ours - first - (this.forgotten % size) + size) % size] : undefined;
  }

  /** Forgets the ids that had been given out when `issued` had this value. */
  forgetUpTo(issued: number): void {
    this.forgotten += this.theirs.splice(0, issued - this.forgotten).length;
  }
}
