import { awaits, bestOf, readTrains, restsOnChecks, type Finding } from '@linkvet/decider';
import type { Data, ProbeRun } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';
import { baselineFor, fenceAbove, type Baseline } from './baseline.ts';
import { addRound, conviction, doubt, formatUs, type Inquiry } from './inquiry.ts';

const MAX_HARD_ROUNDS = 8;
const MAX_ROUNDS = 24;
/** On a noisy network a flap settles more than further probes would. They go on when the link is retried. */
const YIELD_TO_FLAP_MS = 2_500;
/** Before there is a baseline, a link waits for its peers to be measured, and longer if it has none. */
const WAIT_MS = { forPeers: 200, withoutFlap: 600, alone: 1_500 };

/** With more links than this starting together, the checks themselves slow the switches by more than a relay would. */
const THRONG = 24;

export interface Judged {
  inquiry: Inquiry;
  /** Undefined while more probes are needed. */
  finding?: Finding;
}

function fenceFor(
  link: LinkRecord,
  baseline: Baseline | undefined,
  referenceUs: number | null,
  fabric: FabricView,
): number | null {
  // A link that the operator vouches for may be as slow as it likes, as long as it stays the same.
  if (link.state === 'verified' && (!baseline || !restsOnChecks(link, fabric))) {
    const own = fabric.latencies.of(link.link);
    return own ? fenceAbove(own.bounceUs, fabric) : null;
  }
  if (!baseline) return null;
  // Figures taken while many links started together are too high. A reference probed just now corrects them.
  const isRough = baseline.source !== 'settled' && referenceUs !== null;
  return isRough ? Math.min(baseline.fenceUs, fenceAbove(referenceUs, fabric)) : baseline.fenceUs;
}

/** A link below this is as slow as its reference, which is to say that both are under load. */
function loadFenceUs({ hardRounds, vouched, referenceBestUs }: Inquiry): number {
  return hardRounds >= 2 && vouched === 0 ? 1.5 * (referenceBestUs ?? 0) : 0;
}

/**
 * Under load no figure means much, and a real link must still come up. So it only has to be no slower than its
 * switches or its reference are at that moment. It is judged again once the network is quiet.
 */
function provisionalFenceUs(
  link: LinkRecord,
  inquiry: Inquiry,
  baseline: Baseline | undefined,
  run: ProbeRun,
  fabric: FabricView,
): number {
  if (link.state === 'verified') return 0;
  if (baseline?.source !== 'settled' && fabric.links.pendingCount > THRONG) return 2 * run.answerUs;
  // A host can cause load to hide behind, so outside a cold start this needs the flap to back it.
  return link.required.includes('port-flap') ? loadFenceUs(inquiry) : 0;
}

/** Figures from a start are too high, and fall as the links are probed again. */
function mustWait(
  link: LinkRecord,
  bestUs: number,
  baseline: Baseline | undefined,
  waitedMs: number,
  fabric: FabricView,
): boolean {
  // No fence can lie below the floor, so a link that fast need not wait for one.
  if (link.state === 'verified' || baseline?.source === 'settled' || bestUs <= fabric.policy.latencyFloorUs)
    return false;
  if (!baseline) return waitedMs < WAIT_MS.alone || fabric.links.pendingCount > THRONG;
  if (link.required.includes('port-flap')) return baseline.source === 'peers' && waitedMs < WAIT_MS.forPeers;
  return waitedMs < (bestUs > fenceAbove(baseline.fastestUs, fabric) ? WAIT_MS.alone : WAIT_MS.withoutFlap);
}

export function judgeRound(
  link: LinkRecord,
  before: Inquiry,
  observed: Data<'probe.observed'>,
  fabric: FabricView,
  now: number,
): Judged {
  const readings = readTrains(observed.run);
  const referenceReadings = observed.reference ? readTrains(observed.reference) : [];
  const baseline = baselineFor(link.link, fabric);
  const referenceBestUs = bestOf(referenceReadings, before.referenceBestUs);
  const fenceUs = fenceFor(link, baseline, referenceBestUs, fabric);
  const referenceFenceUs = fenceUs === null ? null : Math.min(fenceUs, baseline?.fenceUs ?? fenceUs);
  const bestUs = bestOf(readings, before.bestUs);
  const inquiry = addRound(
    { ...before, bestUs, referenceBestUs },
    { observed, readings, referenceReadings, fenceUs, referenceFenceUs },
  );

  const numbers: Record<string, number> = {
    ...(bestUs !== null && { bounceUs: bestUs }),
    ...(fenceUs !== null && { fenceUs }),
    ...(baseline && { baselineUs: baseline.medianUs, baselineLinks: baseline.links }),
  };
  const isWaiting = bestUs !== null && mustWait(link, bestUs, baseline, now - inquiry.startedAt, fabric);
  if (bestUs !== null && bestUs <= (fenceUs ?? Infinity) && !isWaiting) {
    const limit = fenceUs === null ? 'there is no other link to compare it with' : `the limit is ${formatUs(fenceUs)}`;
    const message = `A round trip takes ${formatUs(bestUs)}; ${limit}`;
    return {
      inquiry,
      finding: { outcome: 'pass', code: fenceUs === null ? 'no-baseline' : 'within-fence', message, numbers },
    };
  }
  const provisionalUs = Math.round(provisionalFenceUs(link, inquiry, baseline, observed.run, fabric));
  if (bestUs !== null && bestUs <= provisionalUs) {
    const message = `A round trip takes ${formatUs(bestUs)} while the switches are under load; it will be timed again`;
    return {
      inquiry,
      finding: { outcome: 'pass', code: 'provisional', message, numbers: { ...numbers, fenceUs: provisionalUs } },
    };
  }
  if (isWaiting) return { inquiry };
  const delaysFlap =
    awaits(link, 'port-flap') && fabric.links.pendingCount <= THRONG && now - inquiry.startedAt > YIELD_TO_FLAP_MS;
  // A link in service can wait for a better moment, and more probes would only add to the load.
  const canWait = link.state === 'verified' && bestUs !== null && bestUs <= loadFenceUs(inquiry);
  const isExhausted = inquiry.hardRounds >= MAX_HARD_ROUNDS || inquiry.rounds >= MAX_ROUNDS || delaysFlap || canWait;
  return {
    inquiry,
    finding: conviction(link.link, inquiry, numbers, now) ?? (isExhausted ? doubt(inquiry, numbers) : undefined),
  };
}
