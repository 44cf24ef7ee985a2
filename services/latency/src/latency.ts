import { alert, awaits, backoffMs, byLink, forget, isPlausible, issue, restsOnChecks } from '@linkvet/decider';
import type { Context, Decider, Finding, Step } from '@linkvet/decider';
import { endsOf, type Data, type Draft } from '@linkvet/events';
import { isStanding, type LinkRecord } from '@linkvet/fabric';
import { latencyClassOf } from './baseline.ts';
import { doubt, openInquiry, type Inquiry } from './inquiry.ts';
import { judgeRound } from './judge.ts';
import { hasShifted, isPeriodic, isQuiet, pauseBeforeNextRoundMs, probeRequest, refreshDelayMs } from './probing.ts';

const ANSWER_TIMEOUT_MS = 10_000;
/** A link that cannot be timed, as on a switch that refuses the probe rule, goes back to the usual period. */
const MAX_DOUBTS = 8;
const LONGEST_DOUBT_MS = 60_000;
const MAX_POSTPONEMENTS = 8;
/** A link's figure is the lowest of this many periodic samples, so only a lasting change can raise it. */
const SAMPLES_KEPT = 4;

interface Timing {
  /** The last attempt that asked for a verdict. */
  attempt?: string;
  inquiry?: Inquiry & { purpose: 'verdict' | 'refresh' | 'shift' };
  ticket?: string;
  samplesUs: number[];
  refreshes: number;
  /** Inconclusive inquiries in a row. */
  doubts: number;
  postponements: number;
  wakeAt?: number | null;
}

type Inquiring = Timing & Required<Pick<Timing, 'inquiry'>>;

const UNTIMED: Timing = { samplesUs: [], refreshes: 0, doubts: 0, postponements: 0 };

function probe(state: Inquiring, link: LinkRecord, context: Context): Step<Timing> {
  const request = probeRequest(link, state.inquiry, state.inquiry.purpose !== 'verdict', context);
  const { ticket, expiresAt } = request.data;
  return { state: { ...state, ticket, wakeAt: expiresAt + ANSWER_TIMEOUT_MS }, events: [request] };
}

function inquire(
  state: Timing,
  purpose: Inquiring['inquiry']['purpose'],
  link: LinkRecord,
  context: Context,
): Step<Timing> {
  return probe({ ...state, inquiry: { ...openInquiry(context.cause.at), purpose } }, link, context);
}

function rest(state: Timing, link: LinkRecord, { fabric, cause }: Context): Timing {
  const delayMs =
    state.doubts > 0
      ? backoffMs(1_000, state.doubts, LONGEST_DOUBT_MS)
      : refreshDelayMs(link.link, state.refreshes, fabric);
  const wakeAt = link.state === 'verified' ? cause.at + delayMs : null;
  return { ...state, inquiry: undefined, ticket: undefined, postponements: 0, wakeAt };
}

function measured(link: LinkRecord, bounceUs: number, settled: boolean, { fabric }: Context): Draft[] {
  const latencyClass = latencyClassOf(link.link, fabric);
  const known = fabric.latencies.of(link.link);
  const data = { link: link.link, latencyClass, bounceUs, settled: settled || known?.settled === true };
  const isKnown = known?.bounceUs === bounceUs && known.latencyClass === latencyClass && known.settled === data.settled;
  return isKnown ? [] : [{ type: 'latency.measured', data }];
}

function sample(state: Inquiring, finding: Finding): number[] {
  const { bestUs, purpose, congested } = state.inquiry;
  if (bestUs === null || congested || finding.outcome === 'fail') return state.samplesUs;
  const isDue = purpose === 'refresh' && isPeriodic(state.refreshes) && state.doubts === 0;
  if (isDue) return [...state.samplesUs, bestUs].slice(-SAMPLES_KEPT);
  return [...state.samplesUs.slice(0, -1), Math.min(bestUs, ...state.samplesUs.slice(-1))];
}

function conclude(state: Inquiring, link: LinkRecord, finding: Finding, context: Context): Step<Timing> {
  const { purpose } = state.inquiry;
  const samplesUs = sample(state, finding);
  const settled = purpose === 'refresh' && finding.outcome === 'pass' && isQuiet(context.fabric, context.cause.at);
  const events = samplesUs.length > 0 ? measured(link, Math.min(...samplesUs), settled, context) : [];

  if (purpose === 'verdict' || (finding.outcome === 'fail' && restsOnChecks(link, context.fabric))) {
    events.push(issue('latency', link, finding));
  } else if (finding.code === 'too-slow') {
    const message = `This link has become slower, and stays trusted only on the operator's word. ${finding.message}`;
    events.push(alert('latency', endsOf(link.link)[0], { code: 'latency-shifted', message, link: link.link }));
  }
  // Until a refresh has shown the link to be fast, it is tried again soon.
  const isDoubted = finding.outcome === 'inconclusive' && state.doubts < MAX_DOUBTS;
  const isDone = purpose === 'refresh' && !isDoubted;
  const doubts = isDoubted && link.state === 'verified' ? state.doubts + 1 : 0;
  return {
    state: rest({ ...state, samplesUs, doubts, refreshes: state.refreshes + Number(isDone) }, link, context),
    events,
  };
}

function follow(state: Timing = UNTIMED, _event: unknown, context: Context): Step<Timing> {
  const link = context.fabric.links.get(context.key);
  if (!link || !isStanding(link)) return { state: undefined };
  if (awaits(link, 'latency') && state.attempt !== link.attempt) {
    return isPlausible(link) ? inquire({ ...state, attempt: link.attempt }, 'verdict', link, context) : { state };
  }
  return { state: state.wakeAt ? state : rest(state, link, context) };
}

function observe(
  state: Timing | undefined,
  { data }: { data: Data<'probe.observed'> },
  context: Context,
): Step<Timing> {
  const { fabric, key, cause } = context;
  const link = fabric.links.get(key);
  if (!state?.inquiry || state.ticket !== data.ticket || !link) return { state };
  const { inquiry, finding } = judgeRound(link, state.inquiry, data, fabric, cause.at);
  const next = { ...state, inquiry: { ...state.inquiry, ...inquiry }, ticket: undefined };
  if (finding) return conclude(next, link, finding, context);

  const pauseMs = pauseBeforeNextRoundMs(key, inquiry, fabric);
  const step =
    pauseMs === 0 ? probe(next, link, context) : { state: { ...next, wakeAt: cause.at + pauseMs }, events: [] };
  // While there is no baseline, the links being checked are each other's measure.
  const forPeers =
    link.state === 'verified' || inquiry.bestUs === null ? [] : measured(link, inquiry.bestUs, false, context);
  return { state: step.state, events: [...forPeers, ...(step.events ?? [])] };
}

function wake(state: Timing, context: Context): Step<Timing> {
  const { fabric, key, cause } = context;
  const link = fabric.links.get(key);
  if (!link || !isStanding(link)) return { state: undefined };
  const { inquiry, postponements } = state;
  if (inquiry && !state.ticket) return probe({ ...state, inquiry }, link, context);
  if (inquiry) {
    const unanswered = doubt({ ...inquiry, trouble: 'No edge answered the request for a probe' }, {});
    return conclude({ ...state, inquiry }, link, unanswered, context);
  }
  if (isQuiet(fabric, cause.at) || postponements >= MAX_POSTPONEMENTS) return inquire(state, 'refresh', link, context);
  const wakeAt = cause.at + backoffMs(100, postponements, 10_000) + refreshDelayMs(key, 0, fabric);
  return { state: { ...state, postponements: postponements + 1, wakeAt } };
}

/** A relay is slower than a cable. Times each new link, and each trusted one again when it is quiet or has shifted. */
export const latency: Decider<Timing> = {
  name: 'latency',
  service: 'latency',
  on: {
    'link.decided': { keys: byLink, decide: follow },
    'verdict.issued': { keys: byLink, decide: follow },
    'probe.observed': { keys: byLink, decide: observe },
    'transit.shifted': {
      keys: byLink,
      decide(state = UNTIMED, { data }, context) {
        const link = context.fabric.links.get(data.link);
        return link?.state === 'verified' && !state.inquiry && state.doubts === 0 && hasShifted(data)
          ? inquire(state, 'shift', link, context)
          : { state };
      },
    },
    'link.forgotten': forget,
  },
  wake,
};
