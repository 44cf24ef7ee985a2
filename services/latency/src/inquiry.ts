import type { Finding, Reading } from '@linkvet/decider';
import { endsOf, type Data, type LinkId } from '@linkvet/events';

/**
 * Load slows a real link and its reference alike. The chance that the reference then wins this many trains
 * before the link wins one is 2 to the power of minus this number.
 */
const VOUCHED_TRAINS_TO_CONVICT = 16;
/** A very slow link allows few trains, and needs fewer. */
const VOUCHED_TRAINS_IF_GROSS = 6;
const GROSS_EXCESS_US = 20_000;
const FAR_FASTER_RATIO = 4;
/** Switches that answer this much slower than those of the reference carry a load that it does not share. */
const UNEVEN_LOAD_RATIO = 3;
const ANSWER_JITTER_US = 2_000;
const BAD_TRAINS_TO_CONVICT = 12;
/** Evidence must span this long, so that one hiccup cannot supply all of it. */
const MIN_INQUIRY_MS = 1_000;
/** Traffic above this can queue the probes, and any host can send it. */
const CONGESTING_BYTES_PER_SECOND = 100_000;

/** What the probes of one link have shown so far. */
export interface Inquiry {
  startedAt: number;
  rounds: number;
  /** Rounds run beside a reference, or with nothing to time. */
  hardRounds: number;
  bestUs: number | null;
  referenceBestUs: number | null;
  /** The reference's best times, each taken a moment after a slow train. */
  vouchersUs: number[];
  /** Trains that were slow although the reference, a moment apart, was not. */
  vouched: number;
  /** Trains that vanished although discovery frames crossed. */
  swallowed: number;
  tampered: number;
  congested: boolean;
  trouble: string | null;
}

export function openInquiry(startedAt: number): Inquiry {
  return {
    startedAt,
    rounds: 0,
    hardRounds: 0,
    bestUs: null,
    referenceBestUs: null,
    vouchersUs: [],
    vouched: 0,
    swallowed: 0,
    tampered: 0,
    congested: false,
    trouble: null,
  };
}

export interface Round {
  observed: Data<'probe.observed'>;
  readings: Reading[];
  referenceReadings: Reading[];
  fenceUs: number | null;
  referenceFenceUs: number | null;
}

export function addRound(
  inquiry: Inquiry,
  { observed, readings, referenceReadings, fenceUs, referenceFenceUs }: Round,
): Inquiry {
  const congested = (observed.run.otherBytesPerSecond ?? 0) > CONGESTING_BYTES_PER_SECOND;
  const { run, reference } = observed;
  const isEvenlyLoaded =
    reference !== null && run.answerUs <= UNEVEN_LOAD_RATIO * reference.answerUs + ANSWER_JITTER_US;
  const besideSlowUs = readings.flatMap((reading, index) => {
    const beside = referenceReadings[index];
    const isSlow = reading.kind === 'timed' && reading.spanUs > (fenceUs ?? Infinity);
    return isSlow && beside?.kind === 'timed' && isEvenlyLoaded && !congested ? beside.boundUs : [];
  });
  const vouchersUs = [...inquiry.vouchersUs, ...besideSlowUs].sort((a, b) => a - b).slice(0, VOUCHED_TRAINS_TO_CONVICT);
  // Under load the reference misses the fence too, but can still be far faster than the link has ever been.
  const vouchingUs = Math.max(referenceFenceUs ?? 0, (inquiry.bestUs ?? 0) / FAR_FASTER_RATIO);
  const counted = (kind: Reading['kind']): number =>
    congested ? 0 : readings.filter((reading) => reading.kind === kind).length;
  return {
    ...inquiry,
    rounds: inquiry.rounds + 1,
    hardRounds:
      inquiry.hardRounds + Number(observed.reference !== null || readings.every(({ kind }) => kind !== 'timed')),
    vouchersUs,
    vouched: vouchersUs.filter((us) => us <= vouchingUs).length,
    swallowed: inquiry.swallowed + (observed.discoveryCrosses ? counted('empty') : 0),
    tampered: inquiry.tampered + counted('tampered'),
    congested: inquiry.congested || congested,
    trouble: observed.trouble,
  };
}

export function formatUs(us: number): string {
  return `${(us / 1000).toFixed(2)} ms`;
}

export function conviction(
  link: LinkId,
  inquiry: Inquiry,
  numbers: Record<string, number>,
  now: number,
): Finding | undefined {
  const { bestUs, vouched, swallowed, tampered } = inquiry;
  const { fenceUs } = numbers;
  if (now - inquiry.startedAt < MIN_INQUIRY_MS) return undefined;
  const fail = { outcome: 'fail' as const, blame: endsOf(link) };

  if (bestUs !== null) {
    if (fenceUs === undefined) return undefined;
    const needed = bestUs > 10 * fenceUs + GROSS_EXCESS_US ? VOUCHED_TRAINS_IF_GROSS : VOUCHED_TRAINS_TO_CONVICT;
    const message = `A round trip takes ${formatUs(bestUs)} at best; the limit is ${formatUs(fenceUs)}`;
    return vouched >= needed
      ? { ...fail, code: 'too-slow', message, numbers: { ...numbers, trains: vouched } }
      : undefined;
  }
  if (tampered >= BAD_TRAINS_TO_CONVICT) {
    const message = 'Probes came back changed, or without having reached the far switch';
    return { ...fail, code: 'probe-tampered', message, numbers: { trains: tampered } };
  }
  if (swallowed >= BAD_TRAINS_TO_CONVICT) {
    const message = 'Discovery frames cross the link, but no other frame comes back over it';
    return { ...fail, code: 'probe-not-carried', message, numbers: { trains: swallowed } };
  }
  return undefined;
}

export function doubt({ trouble, bestUs, congested }: Inquiry, numbers: Record<string, number>): Finding {
  const outcome = 'inconclusive';
  if (bestUs === null) return { outcome, code: 'cannot-probe', message: trouble ?? 'No probe came back whole' };
  const excuse = congested ? 'the link is carrying traffic' : 'no trusted link was steadily faster at the time';
  const message = `A round trip takes ${formatUs(bestUs)} at best, which is slow, but ${excuse}`;
  return { outcome, code: congested ? 'congested' : 'noisy', message, numbers };
}
