import { awaits, backoffMs, byLink, commandFor, forget, isPlausible, issue, verdictOf } from '@linkvet/decider';
import type { Context, Decider, Finding, Step } from '@linkvet/decider';
import { otherEnd, type Data, type Port } from '@linkvet/events';
import type { LinkRecord } from '@linkvet/fabric';
import { count, holdMs, restMs, startTally, weigh, type Tally } from './evidence.ts';
import { objection } from './permission.ts';

/** Discovery and keep-alives stay well below this. */
const BUSY_PACKETS_PER_SECOND = 10;
/** Longer than the edge waits for a link to come back. */
const ANSWER_TIMEOUT_MS = 45_000;

interface Flapping {
  attempt: string;
  tally: Tally;
  /** The end to shut next. At first the edge chooses. */
  next: Port | null;
  ticket?: string;
  wakeAt?: number | null;
}

/** A flap would spoil the probes, and is the one check that disturbs a link, so it goes last. */
function isNext(link: LinkRecord): boolean {
  if (!isPlausible(link)) return false;
  if (link.verdicts.some(({ outcome }) => outcome === 'fail')) return false;
  return (['latency', 'correlation'] as const).every((each) => !link.required.includes(each) || verdictOf(link, each));
}

function conclude(state: Flapping, link: LinkRecord, finding: Finding): Step<Flapping> {
  return { state: { ...state, ticket: undefined, wakeAt: null }, events: [issue('port-flap', link, finding)] };
}

function flap(state: Flapping, link: LinkRecord, { fabric, cause }: Context): Step<Flapping> {
  const refusal = objection(link.link, fabric);
  if (refusal) return conclude(state, link, refusal);
  const windowMs = fabric.policy.flapTimeoutMs * (state.tally.ignored > 0 ? 1.5 : 1);
  const data: Data<'flap.requested'> = {
    ...commandFor(link, cause),
    shut: state.next,
    windowMs,
    holdMs: holdMs(state.tally),
    maxPacketsPerSecond: BUSY_PACKETS_PER_SECOND,
  };
  return {
    state: { ...state, ticket: cause.id, wakeAt: cause.at + windowMs + data.holdMs + ANSWER_TIMEOUT_MS },
    events: [{ type: 'flap.requested', data }],
  };
}

function begin(state: Flapping | undefined, _event: unknown, context: Context): Step<Flapping> {
  const link = context.fabric.links.get(context.key);
  if (!link || !awaits(link, 'port-flap')) return { state: undefined };
  if (state?.attempt === link.attempt) return { state };
  if (!isNext(link)) return { state: undefined };
  return flap(
    { attempt: link.attempt, tally: startTally(link.link, context.fabric, context.cause.at), next: null },
    link,
    context,
  );
}

function observe(
  state: Flapping | undefined,
  { data }: { data: Data<'flap.observed'> },
  context: Context,
): Step<Flapping> {
  const link = context.fabric.links.get(context.key);
  if (state?.ticket !== data.ticket || !link || !awaits(link, 'port-flap')) return { state };
  const tally = count(state.tally, data);
  const finding = weigh(tally, data);
  if (finding) return conclude(state, link, finding);
  // Some media pass loss of carrier one way only, so an end that was ignored is not tried twice.
  const next = data.shut && (tally.followed > state.tally.followed ? data.shut : otherEnd(data.link, data.shut));
  const again = { ...state, tally, next, ticket: undefined };
  const waitMs = Math.max(restMs(tally), data.trouble ? backoffMs(100, tally.troubles, 2_000) : 0);
  return waitMs === 0 ? flap(again, link, context) : { state: { ...again, wakeAt: context.cause.at + waitMs } };
}

/** On a cable, shutting one end takes the other down. Behind a relay it does not. */
export const portFlap: Decider<Flapping> = {
  name: 'port-flap',
  service: 'port-flap',
  on: {
    'link.decided': { keys: byLink, decide: begin },
    'verdict.issued': { keys: byLink, decide: begin },
    'flap.observed': { keys: byLink, decide: observe },
    'link.forgotten': forget,
  },
  wake(state, context) {
    const link = context.fabric.links.get(context.key);
    if (!link || !awaits(link, 'port-flap') || link.attempt !== state.attempt) return { state: undefined };
    if (!state.ticket) return flap(state, link, context);
    return conclude(state, link, {
      outcome: 'inconclusive',
      code: 'no-answer',
      message: 'No edge answered the request for a flap',
    });
  },
};
