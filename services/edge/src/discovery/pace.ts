import type { FabricView } from '@linkvet/fabric';
import PQueue from 'p-queue';
import { TimeSlice } from '../wire/time-slice.ts';

/** More checks than this at once finish no sooner, and queue for so long that their commands expire. */
const MAX_PENDING_LINKS = 500;
/** While more links than this are being checked, every frame is late. */
const BUSY_ABOVE_PENDING_LINKS = 100;
/** Keep-alives and collections slow each step on a large fabric, so it takes more links to keep the checks busy. */
const PORTS_FOR_ANOTHER_LINK = 250;
/** How long a port that was searched counts as a link to come. One whose frame has crossed waits only for a slow bus. */
const COUNTS_FOR_MS = { searched: 1_000, crossed: 30_000 };
const LOOK_EVERY_MS = 50;
/** Frames that leave together come back in one turn of the loop, and a controller's messages wait behind them. */
const PORTS_PER_LOOK = 64;
/** Each frame that is sent now makes several times the work when it arrives. */
const SLICE_MS = 2;
/** Hosts can keep links pending, so they must not be able to hold a switch back for long. */
const LONGEST_GAP_MS = 1_000;
const MAX_SWEEP_FRAMES_PER_SECOND = 1_000;
/** Load makes every link look slow or silent at once. To look into them all would add load, and so never end. */
const LOOKS_AT_ONCE = { slow: 16, silent: 128 };

/** Counts the ports of that kind at which no link has shown up yet. */
type Unseen = (kind: keyof typeof COUNTS_FOR_MS) => number;

/** Begins the discovery of a switch. */
type Begin = () => Unseen;

/** Paces a large fabric: its switches begin discovery as fast as their links get decided, and sweep less often. */
export class Pace {
  /** Over all switches of this edge, as last counted. */
  portCount = 0;
  /** For sending discovery frames, of all switches together. */
  readonly slice = new TimeSlice(SLICE_MS);
  readonly slowLinks = new PQueue({ concurrency: LOOKS_AT_ONCE.slow });
  readonly silentLinks = new PQueue({ concurrency: LOOKS_AT_ONCE.silent });
  private readonly waiting: Begin[] = [];
  /** How many at the head of `waiting` are returning. */
  private returning = 0;
  private begun: { unseen: Unseen; at: number }[] = [];
  private lastBegunAt = -Infinity;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly fabric: Pick<FabricView, 'links' | 'shutPorts' | 'policy'>,
    private readonly admissions: { readonly isBehind: boolean },
  ) {}

  get sweepIntervalMs(): number {
    return Math.max(this.fabric.policy.sweepIntervalMs, (1000 * this.portCount) / MAX_SWEEP_FRAMES_PER_SECOND);
  }

  /** How many times less often than the policy says each switch is swept. */
  get slowdown(): number {
    return this.sweepIntervalMs / this.fabric.policy.sweepIntervalMs;
  }

  get isBusy(): boolean {
    return this.fabric.links.pendingCount > BUSY_ABOVE_PENDING_LINKS;
  }

  /** A switch that `isReturning` has links that were in service, and goes ahead of those that never had any. */
  whenThereIsRoom(begin: Begin, isReturning = false): void {
    this.waiting.splice(isReturning ? this.returning++ : Infinity, 0, begin);
    // Behind others, it is looked at with them.
    if (this.waiting.length === 1) this.admit();
  }

  private countLinksToCome(now: number): number {
    const counts = this.begun.map(({ unseen, at }) =>
      now - at > COUNTS_FOR_MS.crossed ? 0 : unseen(now - at > COUNTS_FOR_MS.searched ? 'crossed' : 'searched'),
    );
    this.begun = this.begun.filter((_, index) => counts[index]);
    return counts.reduce((sum, count) => sum + count, 0);
  }

  private admit(): void {
    const now = performance.now();
    const isOverdue = now - this.lastBegunAt > LONGEST_GAP_MS;
    const most = MAX_PENDING_LINKS + Math.floor(this.portCount / PORTS_FOR_ANOTHER_LINK);
    // A link whose port is shut only waits.
    const inHand = Math.max(this.fabric.links.inHandCount - this.fabric.shutPorts.size, 0);
    let room = Math.min(most - inHand - this.countLinksToCome(now), PORTS_PER_LOOK);
    // Frames would go to switches that cannot yet hear them, and checks would keep those waiting.
    if (this.admissions.isBehind) room = 0;
    if (isOverdue) room = Math.max(room, 1);
    for (let begin = this.waiting[0]; begin && room > 0 && !this.slice.isSpent; begin = this.waiting[0]) {
      this.waiting.shift();
      this.returning = Math.max(this.returning - 1, 0);
      const unseen = begin();
      this.begun.push({ unseen, at: now });
      this.lastBegunAt = now;
      room -= unseen('searched');
    }
    clearTimeout(this.timer);
    if (this.waiting.length > 0) this.timer = setTimeout(() => this.admit(), room > 0 ? 0 : LOOK_EVERY_MS).unref();
  }
}
