import { awaits, backoffMs, byLink, COMMAND_LIFETIME_MS, entryPorts, forget, issue } from '@linkvet/decider';
import type { Context, Decider, Finding, Step } from '@linkvet/decider';
import { endsOf, otherEnd, portKey, samePort, type Data, type Port } from '@linkvet/events';
import type { LinkRecord } from '@linkvet/fabric';

/** Each round is several frames, spread over most of a second. */
const SILENT_ROUNDS_TO_CONVICT = 3;
const MAX_ROUNDS = 8;
const ANSWER_TIMEOUT_MS = COMMAND_LIFETIME_MS + 3_000;

interface Directions {
  /** When a frame last entered each end, by `portKey`. */
  enteredAt: Record<string, number>;
  attempt?: string;
  judged?: boolean;
  asked?: { ticket: string; from: Port; at: number };
  rounds: number;
  oneWayRounds: number;
  wakeAt?: number | null;
}

const UNSEEN: Directions = { enteredAt: {}, rounds: 0, oneWayRounds: 0 };

function conclude(state: Directions, link: LinkRecord, finding: Finding): Step<Directions> {
  return {
    state: { ...UNSEEN, enteredAt: state.enteredAt, attempt: link.attempt, judged: true },
    events: [issue('bidirectional', link, finding)],
  };
}

function advance(known: Directions, { key, fabric, cause }: Context): Step<Directions> {
  const link = fabric.links.get(key);
  if (!link || !awaits(link, 'bidirectional')) return { state: { ...known, wakeAt: null } };
  const state =
    known.attempt === link.attempt ? known : { ...UNSEEN, enteredAt: known.enteredAt, attempt: link.attempt };
  if (state.judged) return { state };

  const ends = endsOf(key);
  for (const end of ends) {
    const incumbent = fabric.links.holder(end) ?? key;
    if (incumbent === key) continue;
    const message = `Port ${portKey(end)} already has the link ${incumbent}`;
    return conclude(state, link, { outcome: 'fail', code: 'port-taken', message, blame: entryPorts(link) });
  }

  const unreached = ends.find((end) => (state.enteredAt[portKey(end)] ?? -1) < link.openedAt);
  if (!unreached)
    return conclude(state, link, { outcome: 'pass', code: 'both-ways', message: 'Frames cross in both directions' });

  const from = otherEnd(key, unreached);
  if (state.wakeAt && state.asked && samePort(state.asked.from, from)) return { state };
  if (state.rounds >= MAX_ROUNDS) {
    return conclude(state, link, {
      outcome: 'inconclusive',
      code: 'no-answer',
      message: 'No edge answered the request for a frame',
    });
  }
  return {
    state: {
      ...state,
      rounds: state.rounds + 1,
      asked: { ticket: cause.id, from, at: cause.at },
      wakeAt: cause.at + ANSWER_TIMEOUT_MS,
    },
    events: [
      {
        type: 'crossing.requested',
        data: { link: key, ticket: cause.id, expiresAt: cause.at + COMMAND_LIFETIME_MS, from },
      },
    ],
  };
}

function weighMiss(
  state: Directions,
  miss: Data<'crossing.missed'>,
  { key, fabric, cause }: Context,
): Step<Directions> {
  const link = fabric.links.get(key);
  if (!link || !awaits(link, 'bidirectional') || state.attempt !== link.attempt || state.asked?.ticket !== miss.ticket)
    return { state };

  // Silence in both directions is a link that has gone, not a one-way one.
  const stillArriving = miss.returned || (state.enteredAt[portKey(miss.from)] ?? -1) > state.asked.at;
  const oneWayRounds = state.oneWayRounds + Number(!miss.trouble && stillArriving);
  if (oneWayRounds >= SILENT_ROUNDS_TO_CONVICT) {
    const message = `Frames enter at ${portKey(miss.from)}, but none sent from there reaches the other end`;
    return conclude(state, link, {
      outcome: 'fail',
      code: 'one-way',
      message,
      blame: [miss.from],
      numbers: { silentRounds: oneWayRounds },
    });
  }
  if (state.rounds >= MAX_ROUNDS) {
    const message = miss.trouble ?? 'Frames no longer cross in either direction';
    return conclude(state, link, { outcome: 'inconclusive', code: miss.trouble ? 'cannot-send' : 'vanished', message });
  }
  return { state: { ...state, oneWayRounds, wakeAt: cause.at + backoffMs(25, state.rounds, 2_000) } };
}

/** A link must be seen in both directions, and a port has one link: the incumbent's. */
export const bidirectional: Decider<Directions> = {
  name: 'bidirectional',
  service: 'bidirectional',
  on: {
    'link.sighted': {
      keys: byLink,
      decide: (state = UNSEEN, { data, at }, context) =>
        advance({ ...state, enteredAt: { ...state.enteredAt, [portKey(data.entered)]: at } }, context),
    },
    'link.decided': { keys: byLink, decide: (state = UNSEEN, _event, context) => advance(state, context) },
    'crossing.missed': {
      keys: byLink,
      decide: (state, { data }, context) => (state ? weighMiss(state, data, context) : { state }),
    },
    'link.forgotten': forget,
  },
  wake: advance,
};
