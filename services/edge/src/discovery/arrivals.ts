import type { Data } from '@linkvet/events';
import { Signal } from '../switch/signal.ts';
import { Allowance } from './allowance.ts';

const MAX_ORIGINS = 16;
const MAX_REPEATS = 16;

export interface Round {
  startedAt: number;
  received: number;
  expected: number;
  shed: number;
  reportedEarly: boolean;
  end?: NodeJS.Timeout;
}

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
    authentic: new Allowance(40, 10),
    altered: new Allowance(5, 1),
    foreign: new Allowance(8, 1),
  };
  round: Round = { startedAt: -Infinity, received: 0, expected: 0, shed: 0, reportedEarly: false };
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
  shiftReportedAt = -Infinity;
  /** When one of linkvet's frames last came cut too short to read. */
  truncatedAt = -Infinity;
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

  isRepeat(content: string, now: number, withinMs: number): boolean {
    return now - (this.reportedAt.get(content) ?? -Infinity) < withinMs;
  }

  noteReported(content: string, now: number): void {
    remember(this.reportedAt, content, now, MAX_REPEATS);
  }
}

function remember<Value>(recent: Map<string, Value>, key: string, value: Value, limit: number): void {
  recent.delete(key);
  recent.set(key, value);
  if (recent.size > limit) recent.delete(recent.keys().next().value ?? key);
}
