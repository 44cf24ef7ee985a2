import { FIRST_GUARD_XID } from '../wire/channel.ts';

/** The guard's half of the transaction ids, all of which it goes through before it uses one again. */
const GUARD_XIDS = 2 ** 32 - FIRST_GUARD_XID;

/** Gives each of the controller's messages an id that neither linkvet nor an earlier connection is using. */
export class XidTable {
  /** The controller's ids, in the order of ours. */
  private readonly theirs: number[] = [];
  private forgotten: number;

  constructor(forgotten = 0) {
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
    const ours = FIRST_GUARD_XID + (this.issued % GUARD_XIDS);
    this.theirs.push(theirs);
    return ours;
  }

  theirsFor(ours: number): number | undefined {
    if (ours < FIRST_GUARD_XID) return undefined;
    return this.theirs[(ours - FIRST_GUARD_XID - (this.forgotten % GUARD_XIDS) + GUARD_XIDS) % GUARD_XIDS];
  }

  /** Forgets the ids that had been given out when `issued` had this value. */
  forgetUpTo(issued: number): void {
    this.forgotten += this.theirs.splice(0, issued - this.forgotten).length;
  }
}
