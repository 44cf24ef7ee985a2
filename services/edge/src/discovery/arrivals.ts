import type { Data } from '@linkvet/events';
import { Signal } from '../switch/signal.ts';
import { TokenBucket } from './token-bucket.ts';

const MAX_ORIGINS = 16;
const MAX_REPEATS = 16;

export interface Heard {
  /** When the frame arrived, by `performance.now()`. */
  at: number;
  transitUs: number;
}

/** What the edge remembers of the discovery frames that entered one port. */
export class Arrivals {
  readonly arrived = new Signal();
  /** Separate, so that junk cannot use up the room of frames that prove a link. */
  readonly allowances = {
    authentic: new TokenBucket(40, 10),
    altered: new TokenBucket(5, 1),
    foreign: new TokenBucket(8, 1),
  };
  /** A frame that overtook the news that its port is up. */
  early: Data<'frame.seen'> | undefined;
  /** Recent transit times over the port's known link. */
  transitsUs: number[] = [];
  /** The issue time of the newest routine frame taken here. */
  routineIssuedAt = 0;
  /** Set while the edge looks into silence or a slow frame on the known link. */
  isInvestigating = false;
  /** When an authentic frame from any other port last arrived. */
  heardAt = -Infinity;
  /** The same, fresh or not. */
  intactAt = -Infinity;
  slowdownReportedAt = -Infinity;
  private readonly heard = new Map<string, Heard>();
  private readonly reportedAt = new Map<string, number>();

  heardFrom(origin: string): Heard | undefined {
    return this.heard.get(origin);
  }

  hear(origin: string, heard: Heard): void {
    remember(this.heard, origin, heard, MAX_ORIGINS);
    this.heardAt = heard.at;
    this.arrived.raise();
  }

  /** Whether `content` is worth reporting, as against a repeat. If it is, it counts as reported. */
  isNews(content: string, now: number, withinMs: number): boolean {
    if (now - (this.reportedAt.get(content) ?? -Infinity) < withinMs) return false;
    remember(this.reportedAt, content, now, MAX_REPEATS);
    return true;
  }
}

function remember<Value>(recent: Map<string, Value>, key: string, value: Value, limit: number): void {
  recent.delete(key);
  recent.set(key, value);
  if (recent.size > limit) recent.delete(recent.keys().next().value ?? key);
}
