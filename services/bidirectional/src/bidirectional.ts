import { backoffMs, COMMAND_LIFETIME_MS, investigating, issue, LATE_MS, verdictOf } from '@linkvet/decider';
import type { Case, CaseContext, Finding, Step } from '@linkvet/decider';
import { endsOf, otherEnd, portKey, samePort, type Event, type Port } from '@linkvet/events';
import { explainMiss, lateness } from './misses.ts';

/** Each round is several frames, spread over most of a second. */
const SILENT_ROUNDS = 3;
const MAX_ROUNDS = 6;
/** The edge takes some seconds to be sure that a link is silent. */
const CHALLENGE_GAP_MS = { first: 500, longest: 5_000 };
const ANSWER_TIMEOUT_MS = COMMAND_LIFETIME_MS + 5_000;
/** How long a frame that the edge has sent back by itself may take to show. Only if it is lost is there need to ask. */
const UNASKED_FRAME_MS = 200;
/** How long a sighting waits for the arbiter, which opens no attempt for a port with too many claims. */
const UNRECORDED_MS = 60_000;

type Context = CaseContext<'bidirectional'>;

interface Directions {
  /** The last frame that entered each end. */
  arrivals: { entered: Port; at: number }[];
  /** Until then, a frame that nobody asked for is on its way. */
  askAt?: number;
  attempt?: string;
  asked?: { ticket: string; from: Port; at: number };
  rounds: number;
  /** Rounds in which nothing arrived although both switches did their part. */
  silentRounds: number;
  /** How often the link that holds its port has been asked to show itself. */
  challenges?: number;
  wakeAt?: number | null;
}

/** It has the optional fields too, so that every state has one shape. */
const UNSEEN: Directions = {
  arrivals: [],
  askAt: undefined,
  attempt: undefined,
  asked: undefined,
  rounds: 0,
  silentRounds: 0,
  wakeAt: null,
};

function lastEnteredAt({ arrivals }: Directions, end: Port): number {
  return arrivals.find(({ entered }) => samePort(entered, end))?.at ?? -1;
}

/** An inconclusive verdict stays open, so that a link is back as soon as it has been repaired. */
function isOpen(linkCase: Case): boolean {
  const { outcome = 'inconclusive' } = verdictOf(linkCase, 'bidirectional') ?? {};
  return linkCase.required.includes('bidirectional') && outcome === 'inconclusive';
}

function conclude(state: Directions, { linkCase }: Context, finding: Finding): Step<Directions> {
  if (verdictOf(linkCase, 'bidirectional')?.code === finding.code) return { state };
  return { state: { ...state, asked: undefined, wakeAt: null }, events: [issue('bidirectional', linkCase, finding)] };
}

/** A one-way newcomer may be a mirror of the incumbent. Only one that is seen both ways contests its port. */
function judgeTwoWay({ facts: { rival } }: Case<'bidirectional'>): Finding {
  if (!rival) return { outcome: 'pass', code: 'both-ways', message: 'Frames cross in both directions' };
  const message = `Port ${portKey(rival.port)} already has the link ${rival.holder}. It may be a hub or legacy switch that joins several ports, or a relay`;
  return { outcome: 'fail', code: 'port-taken', message, blame: rival.blame };
}

/** The older link may have run through a switch that has connected since. It must show itself before this one pays. */
function challenge(
  state: Directions,
  { port, holder }: { port: Port; holder: string },
  context: Context,
): Step<Directions> {
  const { id: ticket, at } = context.cause;
  const { challenges = 0 } = state;
  if ((challenges > 0 && state.wakeAt) || challenges > MAX_ROUNDS) return { state };
  if (challenges === MAX_ROUNDS) {
    const message = `Port ${portKey(port)} already has the link ${holder}, and its switches cannot show whether that is still there`;
    return conclude({ ...state, challenges: challenges + 1 }, context, {
      outcome: 'inconclusive',
      code: 'port-contested',
      message,
    });
  }
  const data = {
    link: holder,
    ticket,
    expiresAt: at + COMMAND_LIFETIME_MS,
    from: otherEnd(holder, port),
    isContested: true,
  };
  const wakeAt = at + backoffMs(CHALLENGE_GAP_MS.first, challenges, CHALLENGE_GAP_MS.longest);
  return {
    state: { ...state, asked: undefined, challenges: challenges + 1, wakeAt },
    events: [{ type: 'crossing.requested', data }],
  };
}

function advance(known: Directions = UNSEEN, context: Context): Step<Directions> {
  const { linkCase, cause } = context;
  const { link, attempt, entered, openedAt } = linkCase;
  if (!isOpen(linkCase)) return { state: { ...known, wakeAt: null } };
  const state =
    known.attempt === attempt ? known : { ...UNSEEN, arrivals: known.arrivals, askAt: known.askAt, attempt };

  // The frame that opened the attempt counts for its direction, which the edge has watched since.
  const unreached = endsOf(link).find((end) => !samePort(end, entered) && lastEnteredAt(state, end) < openedAt);
  const { rival } = linkCase.facts;
  if (!unreached && rival?.isUnproved) return challenge(state, rival, context);
  if (!unreached) return conclude(state, context, judgeTwoWay(linkCase));
  if (verdictOf(linkCase, 'bidirectional') || (state.wakeAt && state.asked)) return { state };
  const { askAt = 0 } = state;
  if (cause.at < askAt) return { state: { ...state, wakeAt: askAt } };
  if (state.rounds >= MAX_ROUNDS) {
    const message = 'No edge answered the request for a frame. It may be restarting or overloaded';
    return conclude(state, context, { outcome: 'inconclusive', code: 'no-answer', message });
  }

  const [from, ticket] = [otherEnd(link, unreached), cause.id];
  return {
    state: {
      ...state,
      rounds: state.rounds + 1,
      asked: { ticket, from, at: cause.at },
      wakeAt: cause.at + ANSWER_TIMEOUT_MS,
    },
    events: [{ type: 'crossing.requested', data: { link, ticket, expiresAt: cause.at + COMMAND_LIFETIME_MS, from } }],
  };
}

function withSighting(state: Directions, { data: { entered, isAnswered }, at }: Event<'link.sighted'>): Directions {
  const others = state.arrivals.filter((arrival) => !samePort(arrival.entered, entered));
  const askAt = state.askAt ?? (isAnswered ? at + UNASKED_FRAME_MS : undefined);
  return { ...state, arrivals: [...others, { entered, at }], askAt };
}

function sighted(state: Directions, sighting: Event<'link.sighted'>, context: Context): Step<Directions> {
  // Both switches had shown that they were holding nothing back, so the delay is the link's.
  const isLate = isOpen(context.linkCase) && state.silentRounds > 0 && sighting.data.ageMs > LATE_MS;
  return isLate ? conclude(state, context, lateness(sighting.data)) : advance(withSighting(state, sighting), context);
}

function missed(before: Directions, { data: miss, at }: Event<'crossing.missed'>, context: Context): Step<Directions> {
  const { linkCase } = context;
  if (!isOpen(linkCase) || before.asked?.ticket !== miss.ticket) return { state: before };
  const state = { ...before, silentRounds: before.silentRounds + Number(!miss.trouble) };
  const isExplained = miss.cause !== undefined || (miss.trouble !== null && linkCase.facts.hasFaultySwitch);
  if (!isExplained && state.silentRounds < SILENT_ROUNDS && state.rounds < MAX_ROUNDS)
    return { state: { ...state, wakeAt: at + backoffMs(25, state.rounds, 2_000) } };
  const isStillArriving = miss.returned || lastEnteredAt(state, miss.from) > before.asked.at;
  return conclude(state, context, explainMiss(miss, state.silentRounds >= SILENT_ROUNDS, isStillArriving));
}

/** A link must be seen in both directions, and a port that is not shared has one link: the incumbent's. */
export const bidirectional = investigating<'bidirectional', Directions>('bidirectional', {
  review: advance,
  wake: advance,
  observe: { 'link.sighted': sighted, 'crossing.missed': missed },
  // A sweep sends both frames at once, so the second is often ahead of the case.
  early: (state, event) =>
    event.type === 'link.sighted'
      ? { ...withSighting(state ?? UNSEEN, event), wakeAt: event.at + UNRECORDED_MS }
      : state,
});
