import PQueue from 'p-queue';

/**
 * Keeps trains apart. Those that leave together queue behind one another at the edge and in the switch, and each that
 * is late for that costs markers, more trains and often another round.
 */
export class TrainSpacing {
  private readonly places: PQueue;
  private readonly gapMs: number;

  /** A train that is out for longer than `gapMs` is waiting for a slow switch or link, and takes little from the others. */
  constructor({ atOnce, gapMs }: { atOnce: number; gapMs: number }) {
    this.places = new PQueue({ concurrency: atOnce });
    this.gapMs = gapMs;
  }

  /** Launches a train when those before it are back, or have been out for the gap. */
  keep<Result>(launch: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve) => {
      const hold = (giveWay: () => void): void => {
        const timer = setTimeout(giveWay, this.gapMs);
        const train = launch().finally(() => {
          clearTimeout(timer);
          giveWay();
        });
        resolve(train);
      };
      void this.places.add(() => new Promise<void>(hold));
    });
  }
}
