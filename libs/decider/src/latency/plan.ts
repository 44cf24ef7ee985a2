import { endsOf, MAX_BOUNCES, type Data, type LinkId } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';
import { abilitiesAt, backoffMs, verdictOf } from '../verifying.ts';
import { latencyClassOf } from './fence.ts';
import { looksSlow, ripeAt, type Inquiry } from './inquiry.ts';

const LEAST_BOUNCES = 4;
/** Each bounce takes two rules. One late marker must not ask for them all, on a switch that is busy already. */
const GROWTH_PER_ROUND = 4;
/** Four samples calibrate the control channel. */
const TRAINS = 4;
/** More than this, timed together, slow the switches so much that a first look without a baseline is wasted. */
const FEW_LINKS = 16;
const LONGEST_TRAIN_US = 60_000;
const WAIT_MS = { least: 250, mostPerBounce: 2_000 };

export type RoundPlan = Omit<Data<'timing.requested'>, 'attempt' | 'ticket' | 'expiresAt'>;

type Run = RoundPlan['run'];

/** As many bounces as bring the control channel's error down to half of `scaleUs`, if the switches can count them. */
function runOver(
  link: LinkId,
  { last, rounds }: Inquiry,
  scaleUs: number,
  roundTripUs: number,
  fabric: FabricView,
): Run {
  const rewrite = abilitiesAt(link, fabric).every((abilities) => abilities?.actions.setField !== false);
  // Equipment that duplicates frames doubles a train at each hop.
  const needed = last && !last.duplicated ? Math.ceil((2 * last.uncertaintyUs) / scaleUs) : 0;
  const inTime = Math.floor(LONGEST_TRAIN_US / Math.max(roundTripUs, 1));
  const most = Math.min(inTime, LEAST_BOUNCES * GROWTH_PER_ROUND ** rounds, MAX_BOUNCES);
  const bounces = Math.max(Math.min(Math.max(needed, LEAST_BOUNCES), most), 1);
  return { bounces: rewrite ? bounces : 1, rewrite };
}

/** A link of the same class that is known to be fast, on the same switch if there is one. */
function referenceFor(link: LinkId, fenceUs: number, fabric: FabricView): LinkId | undefined {
  const { links, latencies, baselines } = fabric;
  const latencyClass = latencyClassOf(link, fabric);
  const candidates = endsOf(link)
    .flatMap(({ dpid }) => links.idsOn(dpid))
    .sort()
    .concat(baselines.get(latencyClass)?.references ?? [])
    .filter((other) => {
      const figure = latencies.of(other);
      return other !== link && figure?.latencyClass === latencyClass && figure.bounceUs <= fenceUs;
    });
  return candidates.find((other) => latencies.of(other)?.trusted) ?? candidates[0];
}

/** What a round trip probably takes. Where no train has come back, the first discovery frame must say. */
function expectedUs({ rounds, bestUs, last }: Inquiry, link: LinkRecord): number {
  if (bestUs !== null) return last?.typicalUs ?? bestUs;
  const sightedMs = rounds > 0 ? (verdictOf(link, 'hmac')?.numbers.ageMs ?? 0) : 0;
  return 1000 * Math.min(2 * sightedMs, WAIT_MS.mostPerBounce);
}

export function planRound(
  link: LinkRecord,
  inquiry: Inquiry,
  fenceUs: number | undefined,
  fabric: FabricView,
): RoundPlan {
  const { purpose, rounds, bestUs, last } = inquiry;
  const limitUs = fenceUs ?? fabric.policy.latencyFloorUs;
  const isSampling = purpose === 'refresh' && rounds === 0;
  const roundTripUs = expectedUs(inquiry, link);
  const run = runOver(link.link, inquiry, Math.max(limitUs, roundTripUs / 2), roundTripUs, fabric);
  const isSuspect = fenceUs !== undefined && rounds > 1 && (last?.typicalUs ?? 0) > fenceUs;
  const reference = isSuspect ? referenceFor(link.link, fenceUs, fabric) : undefined;
  return {
    link: link.link,
    trains: TRAINS,
    enoughUs: isSampling ? 0 : limitUs,
    waitMs: WAIT_MS.least + Math.round((2 * run.bounces * roundTripUs) / 1000),
    run,
    reference: reference
      ? { link: reference, ...runOver(reference, inquiry, Math.max(limitUs, roundTripUs / 4), limitUs, fabric) }
      : null,
    // A figure for the baseline is taken while nothing else runs.
    alone: isSampling || (fenceUs === undefined && (bestUs !== null || fabric.links.pendingCount > FEW_LINKS)),
    readCounters: link.state === 'verified' && !isSampling,
    forVerdict: purpose === 'verdict',
  };
}

/** Load passes, so later rounds wait longer. */
export function nextRoundAt(inquiry: Inquiry, link: LinkRecord, fabric: FabricView, now: number): number {
  if (looksSlow(inquiry)) return ripeAt(inquiry, link, fabric);
  return inquiry.rounds < 2 ? now : now + backoffMs(25, inquiry.rounds - 2, 400);
}
