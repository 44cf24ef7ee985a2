import { alert, awaits, byLink, forget, hashKey, isPlausible, issue, restsOnChecks } from '@linkvet/decider';
import { transitFenceUs, type Context, type Decider, type Finding, type Step } from '@linkvet/decider';
import { endsOf, type Data, type Draft, type LinkId } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';
import { fenceAbove, hasMoved, latencyClassOf } from './fence.ts';
import { addRound, looksSlow, openInquiry, ripeAt, weigh, type Inquiry } from './inquiry.ts';
import { pauseMs, planRound } from './plan.ts';

const ANSWER_TIMEOUT_MS = 20_000;
const WAIT_FOR_BASELINE_MS = 3_000;
/** The first refresh replaces a figure taken under load. They are spread out, so as not to be load themselves. */
const REFRESH_MS = { first: 1_000, later: 900_000, spreadPerLink: 50 };
/** A link's figure is the lowest of this many refreshes, so only a lasting change can raise it. */
const SAMPLES_KEPT = 4;

interface Timing {
  /** The last attempt that asked for a verdict. */
  attempt?: string;
  inquiry?: Inquiry;
  ticket?: string;
  /** What the link took when it passed. It outlasts a loss of carrier. */
  pastUs: number[];
  isRefreshed: boolean;
  wakeAt?: number | null;
}

type Inquiring = Timing & { inquiry: Inquiry };

const UNTIMED: Timing = { pastUs: [], isRefreshed: false };

/** A link may be as slow as its class, or as it has been itself. Undefined while neither is known. */
function fenceFor({ pastUs, isRefreshed }: Timing, link: LinkRecord, fabric: FabricView): number | undefined {
  const own = pastUs.length > 0 ? fenceAbove(Math.min(...pastUs), fabric.policy) : undefined;
  // What a link in service takes when it is first timed is its past.
  if (own === undefined && link.state === 'verified' && !awaits(link, 'latency')) return Number.MAX_SAFE_INTEGER;
  const ofClass = fabric.baselines.get(latencyClassOf(link.link, fabric))?.fenceUs;
  // The first links of a class were each other's measure. So each is held once more against the class alone.
  const isSecondLook =
    !isRefreshed && link.state === 'verified' && restsOnChecks(link, fabric) && ofClass !== undefined;
  return own === undefined || isSecondLook ? ofClass : Math.max(own, ofClass ?? 0);
}

function probe(state: Inquiring, link: LinkRecord, context: Context): Step<Timing> {
  const data = planRound(link, state.inquiry, fenceFor(state, link, context.fabric), context);
  const inquiry = { ...state.inquiry, awaitsBaseline: data.alone && data.forVerdict };
  const next = { ...state, inquiry, ticket: data.ticket, wakeAt: data.expiresAt + ANSWER_TIMEOUT_MS };
  return { state: next, events: [{ type: 'timing.requested', data }] };
}

function inquire(state: Timing, purpose: Inquiry['purpose'], link: LinkRecord, context: Context): Step<Timing> {
  return probe({ ...state, inquiry: openInquiry(purpose, context.cause.at) }, link, context);
}

function rest({ attempt, pastUs, isRefreshed }: Timing, link: LinkRecord, { fabric, cause }: Context): Timing {
  const spreadMs = hashKey(link.link) % (REFRESH_MS.spreadPerLink * (fabric.links.size + 1));
  const refreshAt = cause.at + (isRefreshed ? REFRESH_MS.later : REFRESH_MS.first) + spreadMs;
  return { attempt, pastUs, isRefreshed, wakeAt: link.state === 'verified' ? refreshAt : null };
}

function measured(link: LinkId, bounceUs: number, settled: boolean, fabric: FabricView): Draft[] {
  const [known, latencyClass] = [fabric.latencies.of(link), latencyClassOf(link, fabric)];
  const isKnown =
    known?.latencyClass === latencyClass && (known.settled || !settled) && !hasMoved(known.bounceUs, bounceUs);
  return isKnown ? [] : [{ type: 'latency.measured', data: { link, latencyClass, bounceUs, settled } }];
}

/** Only the periodic refresh can raise a link's past, so that no host can walk it up by dropping carrier. */
function pastAfter({ pastUs, isRefreshed, inquiry }: Inquiring, bestUs: number): number[] {
  if (inquiry.purpose === 'refresh' && isRefreshed) return [...pastUs, bestUs].slice(-SAMPLES_KEPT);
  return [...pastUs.slice(0, -1), Math.min(bestUs, ...pastUs.slice(-1))];
}

function conclude(state: Inquiring, link: LinkRecord, finding: Finding, context: Context): Step<Timing> {
  const { purpose, bestUs, settled } = state.inquiry;
  const isSlower = finding.code === 'too-slow';
  const events: Draft[] = [];
  let { pastUs } = state;
  if (finding.outcome === 'pass' && bestUs !== null) {
    pastUs = pastAfter(state, bestUs);
    events.push(...measured(link.link, Math.min(...pastUs), settled, context.fabric));
  }
  if (purpose === 'verdict' || (isSlower && restsOnChecks(link, context.fabric))) {
    events.push(issue('latency', link, finding));
  } else if (isSlower) {
    const message = `This link has become slower, and stays trusted on the operator's word. ${finding.message}`;
    events.push(alert('latency', endsOf(link.link)[0], { code: 'latency-shifted', message, link: link.link }));
    pastUs = bestUs === null ? [] : [bestUs];
  }
  const isRefreshed = state.isRefreshed || purpose === 'refresh';
  return { state: rest({ ...state, pastUs, isRefreshed }, link, context), events };
}

/** Concludes if the evidence allows, and otherwise gets more. */
function advance(state: Inquiring, link: LinkRecord, context: Context): Step<Timing> {
  const { fabric, cause } = context;
  const { inquiry } = state;
  const fenceUs = fenceFor(state, link, fabric);
  const baseline = fabric.baselines.get(latencyClassOf(link.link, fabric));
  const numbers = baseline && { baselineUs: baseline.medianUs, baselineLinks: baseline.links };
  const finding = weigh(inquiry, link, fenceUs, { fabric, now: cause.at, numbers });
  if (finding) return conclude(state, link, finding, context);

  const waiting = (wakeAt: number): Timing => ({ ...state, ticket: undefined, wakeAt });
  if (fenceUs === undefined && inquiry.settled && inquiry.bestUs !== null)
    return {
      state: waiting(cause.at + WAIT_FOR_BASELINE_MS),
      events: measured(link.link, inquiry.bestUs, true, fabric),
    };
  const nextAt = looksSlow(inquiry) ? ripeAt(inquiry, link, fabric) : cause.at + pauseMs(inquiry);
  return nextAt > cause.at ? { state: waiting(nextAt) } : probe(state, link, context);
}

function follow(state: Timing = UNTIMED, _event: unknown, context: Context): Step<Timing> {
  const link = context.fabric.links.get(context.key);
  if (!link || link.state === 'rejected') return { state: undefined };
  if (awaits(link, 'latency')) {
    if (state.attempt === link.attempt || !isPlausible(link)) return { state };
    // A retry must not throw away what a busy edge is still working on.
    if (state.inquiry?.purpose === 'verdict') return { state: { ...state, attempt: link.attempt } };
    const isAnotherLink = link.state === 'pending' && link.provenance === 'new' && !link.carrierKept;
    return inquire({ ...(isAnotherLink ? UNTIMED : state), attempt: link.attempt }, 'verdict', link, context);
  }
  const isOnCourse = link.state === 'verified' && state.wakeAt && state.inquiry?.purpose !== 'verdict';
  return { state: isOnCourse ? state : rest(state, link, context) };
}

function observe(
  state: Timing | undefined,
  { data }: { data: Data<'timing.observed'> },
  context: Context,
): Step<Timing> {
  const { fabric, key, cause } = context;
  const link = fabric.links.get(key);
  if (!state?.inquiry || state.ticket !== data.ticket || !link) return { state };
  const inquiry = addRound(state.inquiry, data, fenceFor(state, link, fabric), fabric, cause.at);
  return advance({ ...state, inquiry }, link, context);
}

function meetBaseline(state: Timing | undefined, _event: unknown, context: Context): Step<Timing> {
  const { fabric, key } = context;
  const [link, inquiry] = [fabric.links.get(key), state?.inquiry];
  if (!state || !link || !inquiry?.awaitsBaseline || fenceFor(state, link, fabric) === undefined) return { state };
  return advance({ ...state, inquiry: { ...inquiry, awaitsBaseline: false } }, link, context);
}

function wake(state: Timing, context: Context): Step<Timing> {
  const link = context.fabric.links.get(context.key);
  const { inquiry } = state;
  if (!link) return { state: undefined };
  if (!inquiry) return inquire(state, 'refresh', link, context);
  if (!state.ticket) return probe({ ...state, inquiry }, link, context);
  const message = 'No edge answered the request for a probe';
  return conclude({ ...state, inquiry }, link, { outcome: 'inconclusive', code: 'no-answer', message }, context);
}

function recheck(state: Timing = UNTIMED, { data }: { data: Data<'transit.shifted'> }, context: Context): Step<Timing> {
  const link = context.fabric.links.get(data.link);
  const hasShifted = Math.min(...data.recentUs) > transitFenceUs(data.usualUs);
  return link?.state === 'verified' && !state.inquiry && hasShifted
    ? inquire(state, 'shift', link, context)
    : { state };
}

/** A relay is slower than a cable. Times each link that needs it, and each trusted one again now and then. */
export const latency: Decider<Timing> = {
  name: 'latency',
  service: 'latency',
  on: {
    'link.decided': { keys: byLink, decide: follow },
    'verdict.issued': { keys: byLink, decide: follow },
    'timing.observed': { keys: byLink, decide: observe },
    'baseline.set': {
      keys: (_event, { links }) => links.all().flatMap((link) => (awaits(link, 'latency') ? link.link : [])),
      decide: meetBaseline,
    },
    'transit.shifted': { keys: byLink, decide: recheck },
    'link.forgotten': forget,
  },
  wake,
};
