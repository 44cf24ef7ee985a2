import { randomBytes, randomInt } from 'node:crypto';
import { PROBE_BYTES, type RoundPlan, type TimedRound } from '@linkvet/timing';
import { endsOf, MAX_BOUNCES, MAX_TRAINS, type LinkId, type TimedRun } from '@linkvet/events';
import { formatMac } from '@linkvet/lldp';
import type { Volume } from '../switch/port.ts';
import { allFinished, failureOf, ignoreFailure } from '../wire/failure.ts';
import type { TrainSpacing } from './train-spacing.ts';
import type { EndAt } from './link-end.ts';

/** For a link whose MTU is below 1500, such as a tunnel. */
const SMALL_PROBE_BYTES = 128;
/** One of each size. */
const LOST_TRAINS_TO_STOP = 2;
const RULE_SLACK_MS = 20_000;

export type Ends = EndAt<'armProbe' | 'launchProbe' | 'countTrain' | 'timeMarker' | 'disarmProbe' | 'readOtherBytes'>;
type End = ReturnType<Ends>;

/** How a round shares the switches with others. */
interface Turn {
  spacing: TrainSpacing;
  isWanted(): boolean;
  mayDisarm?(): Promise<void>;
}

function randomAddresses(count: number): string[] {
  const bytes = randomBytes(6 * count);
  return Array.from({ length: count }, (_, index) =>
    formatMac(bytes.fill(0x06, 6 * index, 6 * index + 1).subarray(6 * index, 6 * index + 6)),
  );
}

function isHopeless({ trainsUs }: TimedRun): boolean {
  return trainsUs.length >= LOST_TRAINS_TO_STOP && trainsUs.every((us) => us === null);
}

/** Whether the best train was late by less than the control channel has varied meanwhile. */
function mayBeLateByLoad({ trainsUs, controlUs, bounces }: TimedRun, enoughUs: number): boolean {
  const [trains, markers] = [trainsUs.filter((us) => us !== null), controlUs.filter((us) => us !== null)];
  return Math.min(...trains) - enoughUs * bounces < Math.max(...markers) - Math.min(...markers);
}

/** The trains of one link, between arming its two ends and taking their rules away again. */
class Run {
  readonly result: TimedRun;
  private readonly near: End;
  private readonly far: End;
  private readonly rewrite: boolean;
  private readonly probe = randomInt(2 ** 31);
  /** The probe's destination on each hop. */
  private readonly path: string[];
  /** A lost train gives the other size its turn. */
  private readonly sizesBytes: [next: number, other: number];

  /** The side and the length are random, so that a relay cannot answer ahead of time. */
  constructor(endAt: Ends, link: LinkId, planned: RoundPlan['run'], sizeBytes = PROBE_BYTES.full) {
    const [a, b] = endsOf(link);
    const [from, to] = randomInt(2) === 0 ? [a, b] : [b, a];
    const most = Math.min(Math.floor(1.25 * planned.bounces), MAX_BOUNCES);
    const bounces = planned.rewrite ? randomInt(Math.ceil(0.8 * most), most + 1) : 1;
    this.near = endAt(from);
    this.far = endAt(to);
    this.rewrite = planned.rewrite;
    this.sizesBytes = [sizeBytes, Math.min(sizeBytes, SMALL_PROBE_BYTES)];
    this.path = randomAddresses(planned.rewrite ? 2 * bounces : 1);
    this.result = { link, from, bounces, trainsUs: [], controlUs: [], duplicated: false };
  }

  async arm(lifetimeMs: number): Promise<void> {
    const { probe, rewrite, path } = this;
    const { link } = this.result;
    const hops = path
      .slice(0, rewrite ? -1 : 1)
      .map((from, index): [string, string] => [from, path[index + 1] ?? from]);
    await allFinished([
      this.far.armProbe(
        { probe, rewrite, lifetimeMs, hops: hops.filter((_, index) => index % 2 === 0), last: null },
        link,
      ),
      this.near.armProbe(
        {
          probe,
          rewrite,
          lifetimeMs,
          hops: hops.filter((_, index) => index % 2 === 1),
          last: path.at(-1) ?? null,
        },
        link,
      ),
    ]);
  }

  /** Gives whether the train was fast enough without allowing for the control channel, which is otherwise sampled. */
  async train(waitMs: number, enoughUs: number, spacing: TrainSpacing): Promise<boolean> {
    const { probe, result } = this;
    const [sizeBytes] = this.sizesBytes;
    const launch = { probe, destination: this.path[0] ?? '', sizeBytes, waitMs, hops: 2 * result.bounces };
    const tookUs = await spacing.keep(() => this.near.launchProbe(launch, result.link));
    result.trainsUs.push(tookUs);
    if (tookUs === null) this.sizesBytes.reverse();
    else await this.count({ packets: result.bounces, bytes: result.bounces * sizeBytes });
    if (tookUs !== null && tookUs <= enoughUs * result.bounces) return true;
    result.controlUs.push(await this.near.timeMarker());
    return false;
  }

  async disarm(): Promise<void> {
    const disarming = [this.near, this.far].map((end) => end.disarmProbe(this.probe).catch(ignoreFailure));
    this.result.duplicated = (await Promise.all(disarming)).includes(true);
  }

  /** At once, since the link's traffic may be sampled before the round is over. */
  private async count(carried: Volume): Promise<void> {
    await Promise.all([this.near, this.far].map((end) => end.countTrain(carried).catch(ignoreFailure)));
  }
}

/** Times a link, and in turn with it a reference. A reference that fails only goes without trains. */
async function runRound(
  endAt: Ends,
  request: RoundPlan,
  { spacing, isWanted, mayDisarm }: Turn,
): Promise<Omit<TimedRound, 'quiet'>> {
  const { link, trains, waitMs, enoughUs } = request;
  const run = new Run(endAt, link, request.run, request.sizeBytes);
  const reference = request.reference && new Run(endAt, request.reference.link, request.reference, request.sizeBytes);
  // One more train costs far less than another round, with rules and events of its own.
  const mostTrains = request.alone || reference ? trains : Math.min(2 * trains, MAX_TRAINS);
  const lifetimeMs = 2 * mostTrains * waitMs + RULE_SLACK_MS;
  let beside = reference;
  const doWithout = (error: unknown): void => void (beside = ignoreFailure(error) ?? null);
  let trouble: string | null = null;
  try {
    await allFinished([run.arm(lifetimeMs), beside?.arm(lifetimeMs).catch(doWithout) ?? Promise.resolve()]);
    const hasTrainsLeft = (sent: number): boolean =>
      sent < trains || (sent < mostTrains && mayBeLateByLoad(run.result, enoughUs));
    for (let sent = 0; hasTrainsLeft(sent) && !isHopeless(run.result) && isWanted(); sent++) {
      if (await run.train(waitMs, enoughUs, spacing)) break;
      await beside?.train(waitMs, 0, spacing).catch(doWithout);
    }
  } catch (error) {
    trouble = failureOf(error);
  }
  await mayDisarm?.();
  await Promise.all([run.disarm(), reference?.disarm()]);
  const otherBytes = request.readCounters
    ? await endAt(endsOf(link)[0]).readOtherBytes().catch(ignoreFailure)
    : undefined;
  return {
    link,
    trouble,
    run: run.result,
    reference: reference?.result ?? null,
    otherBytes: otherBytes ?? null,
  };
}

/**
 * One round of probes. A train is lost with any of its hops, so a lossy cable carries few long ones. Before it is
 * reported to carry none, it gets trains of one bounce.
 */
export async function runTiming(endAt: Ends, request: RoundPlan, turn: Turn): Promise<Omit<TimedRound, 'quiet'>> {
  const round = await runRound(endAt, request, turn);
  const { run, trouble } = round;
  const isLostOnLink = !trouble && isHopeless(run) && !run.controlUs.includes(null);
  if (!isLostOnLink || run.bounces === 1) return round;
  return runRound(endAt, { ...request, run: { ...request.run, bounces: 1 } }, turn);
}
