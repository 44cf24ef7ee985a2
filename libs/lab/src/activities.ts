import { setTimeout as sleep } from 'node:timers/promises';

const DEFAULT_DURATION_MS = 120_000;
const MAX_DURATION_MS = 3_600_000;

export interface Bounded {
  /** Two minutes unless told otherwise, and an hour at most. */
  readonly durationMs?: number;
}

export interface Paced extends Bounded {
  readonly intervalMs?: number;
}

export interface Outcome {
  /** Frames that the kernel or a flow table passes on are not counted. */
  readonly framesSent: number;
}

/** Something that goes on in the lab until it is stopped, its time is up or the lab closes. */
export interface Activity {
  stop(): Promise<Outcome>;
  readonly done: Promise<Outcome>;
}

/** Ends one part of an activity, and tells how many frames that part sent. */
export type Ending = () => Promise<number>;

export function requireBetween(name: string, value: number, lowest: number, highest: number): void {
  if (!(value >= lowest && value <= highest)) throw new RangeError(`${name} is ${value}, not ${lowest} to ${highest}`);
}

/** Acts again after each pause, until ended. `act` gives the frames it sent; if it fails, so does the ending. */
export function repeatedly(pauseMs: number, act: () => Promise<number>): Ending {
  const ending = new AbortController();
  async function repeat(): Promise<number> {
    let framesSent = 0;
    while (await sleep(pauseMs, true, { signal: ending.signal }).catch(() => false)) framesSent += await act();
    return framesSent;
  }
  const repeating = repeat();
  repeating.catch(() => undefined);
  return () => {
    ending.abort();
    return repeating;
  };
}

export class Activities {
  readonly #running = new Set<Activity>();

  /** Starts the parts in turn. If one cannot start, those before it are ended. */
  async start({ durationMs = DEFAULT_DURATION_MS }: Bounded, ...parts: (() => Promise<Ending>)[]): Promise<Activity> {
    requireBetween('durationMs', durationMs, 0, MAX_DURATION_MS);
    const endings: Ending[] = [];
    const endAll = (): Promise<number[]> => Promise.all(endings.map((end) => end()));
    try {
      for (const part of parts) endings.push(await part());
    } catch (error) {
      await endAll();
      throw error;
    }
    const stopping = new AbortController();
    const done = sleep(durationMs, undefined, { signal: stopping.signal })
      .then(endAll, endAll)
      .then((counts) => ({ framesSent: counts.reduce((sum, count) => sum + count, 0) }));
    function stop(): Promise<Outcome> {
      stopping.abort();
      return done;
    }
    const activity = { done, stop };
    const forget = (): boolean => this.#running.delete(activity);
    this.#running.add(activity);
    done.then(forget, forget);
    return activity;
  }

  async stopAll(): Promise<void> {
    await Promise.allSettled([...this.#running].map((activity) => activity.stop()));
  }
}
