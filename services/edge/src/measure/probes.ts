import { LINKS_FOR_BASELINE, type RoundPlan, type TimedRound } from '@linkvet/timing';
import PQueue from 'p-queue';
import { OwnLoad } from './own-load.ts';
import { ProbeBatches } from './probe-batches.ts';
import { runTiming, type Ends } from './timing.ts';
import { TrainSpacing } from './train-spacing.ts';

const LONGEST_FLAP_DELAY_MS = 10_000;

const isLong = ({ reference, waitMs }: RoundPlan): boolean => reference !== null || waitMs > 1_000;

/** Gives each round of probes its turn, so that they slow each other as little as they can. */
export class Probes {
  readonly ownLoad = new OwnLoad();
  /** Load can only make these late, and a late train is sent again. */
  private readonly ordinary = {
    batches: new ProbeBatches({ size: 32 }),
    spacing: new TrainSpacing({ atOnce: 2, gapMs: 2 }),
  };
  /** Their figures make the baseline. A link's next round goes ahead of other links' first, since it needs only a few. */
  private readonly quiet = {
    batches: new ProbeBatches({
      size: LINKS_FOR_BASELINE + 1,
      isNewestFirst: true,
      ready: () => this.ownLoad.awaitCalm(),
    }),
    spacing: new TrainSpacing({ atOnce: 1, gapMs: 5 }),
  };
  /** Those of slow links mostly wait, and must not keep the rest waiting too. */
  private readonly long = new PQueue({ concurrency: 8 });

  constructor(private readonly endAt: Ends) {}

  /** Undefined if the round is no longer wanted when its turn comes. */
  async time(plan: RoundPlan, isWanted: () => boolean): Promise<TimedRound | undefined> {
    const { batches, spacing } = plan.alone ? this.quiet : this.ordinary;
    let round: TimedRound | undefined;
    const run = async (mayDisarm?: () => Promise<void>): Promise<void> => {
      const work = (): ReturnType<typeof runTiming> => runTiming(this.endAt, plan, { spacing, isWanted, mayDisarm });
      const [timed, quiet] = await (plan.alone ? this.ownLoad.watch(work) : this.ownLoad.beside(work));
      round = { quiet, ...timed };
    };
    if (!plan.alone && isLong(plan)) await this.long.add(async () => (isWanted() ? run() : undefined));
    else await batches.take({ bounces: plan.run.bounces, isWanted, run });
    return round;
  }

  /** Changing a port slows a software switch far more than a probe does. */
  makeWayForFlap(): Promise<void> {
    return this.ordinary.batches.drained(LONGEST_FLAP_DELAY_MS);
  }
}
