import { bestOf, readTrains, restsOnChecks, type Finding } from '@linkvet/decider';
import type { Data } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';
import { baselineFor, fenceAbove, type Baseline } from './baseline.ts';
import { addRound, conviction, doubt, formatUs, type Inquiry } from './inquiry.ts';

const MAX_HARD_ROUNDS = 8;
const MAX_ROUNDS = 24;
/** Before there is a baseline, a link waits for its peers to be measured, and longer if it has none. */
const WAIT_FOR_PEERS_MS = 200;
const WAIT_ALONE_MS = 1_500;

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

/**
 * In a cold start no figure means much, so a link only has to be no slower than its switches are at that moment.
 * It is judged again once the network is quiet, and nothing measured now enters the settled baseline.
 */
function coldFenceUs(
  link: LinkRecord,
  baseline: Baseline | undefined,
  { run }: Data<'probe.observed'>,
  { links }: FabricView,
): number {
  const isCold = link.state === 'pending' && baseline?.source !== 'settled' && links.pendingCount > THRONG;
  return isCold ? 2 * run.answerUs : 0;
}

function mustWait(link: LinkRecord, baseline: Baseline | undefined, waitedMs: number): boolean {
  if (link.state === 'verified') return false;
  return baseline ? baseline.source === 'peers' && waitedMs < WAIT_FOR_PEERS_MS : waitedMs < WAIT_ALONE_MS;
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
  const fenceUs = fenceFor(link, baseline, bestOf(referenceReadings), fabric);
  const referenceFenceUs = fenceUs === null ? null : Math.min(fenceUs, baseline?.fenceUs ?? fenceUs);
  const bestUs = bestOf(readings, before.bestUs);
  const inquiry = addRound({ ...before, bestUs }, { observed, readings, referenceReadings, fenceUs, referenceFenceUs });

  const numbers: Record<string, number> = {
    ...(bestUs !== null && { bounceUs: bestUs }),
    ...(fenceUs !== null && { fenceUs }),
    ...(baseline && { baselineUs: baseline.medianUs, baselineLinks: baseline.links }),
  };
  const coldUs = coldFenceUs(link, baseline, observed, fabric);
  if (bestUs !== null && bestUs <= coldUs) {
    const message = `A round trip takes ${formatUs(bestUs)} while the network starts; it will be timed again when quiet`;
    return {
      inquiry,
      finding: { outcome: 'pass', code: 'provisional', message, numbers: { bounceUs: bestUs, fenceUs: coldUs } },
    };
  }
  if (bestUs !== null && bestUs <= (fenceUs ?? Infinity)) {
    // No fence can lie below the floor, so a link that fast need not wait for one.
    if (bestUs > fabric.policy.latencyFloorUs && mustWait(link, baseline, now - inquiry.startedAt)) return { inquiry };
    const limit = fenceUs === null ? 'there is no other link to compare it with' : `the limit is ${formatUs(fenceUs)}`;
    const message = `A round trip takes ${formatUs(bestUs)}; ${limit}`;
    return {
      inquiry,
      finding: { outcome: 'pass', code: fenceUs === null ? 'no-baseline' : 'within-fence', message, numbers },
    };
  }
  const isExhausted = inquiry.hardRounds >= MAX_HARD_ROUNDS || inquiry.rounds >= MAX_ROUNDS;
  return {
    inquiry,
    finding: conviction(link.link, inquiry, numbers, now) ?? (isExhausted ? doubt(inquiry, numbers) : undefined),
  };
}
