// Tells the other services what follows from each step of the arbiter: a link's exposure, and the facts of its case.
import { factsOf } from '@linkvet/arbitration';
import { traitsOf } from '@linkvet/codes';
import { awaits, caseOf, isSatisfied, type Context, type Step } from '@linkvet/decider';
import {
  endsOf,
  portFromKey,
  runsUnder,
  type Draft,
  type Event,
  type Exposure,
  type Facts,
  type LinkId,
} from '@linkvet/events';
import { isActive } from '@linkvet/fabric';
import { timingFacts, withReference, type TimingFacts } from '@linkvet/timing';
import {
  afterDecision,
  afterSilence,
  afterVerdict,
  earnedBy,
  exposureOf,
  seenAt,
  wireOf,
  type Wire,
} from './exposure.ts';
import { inheritedFrom, type Decision, type TrackedLink } from './tracked-link.ts';

/** The arbiter's state for one link. */
export interface Announced {
  /** Missing once the link is forgotten. Its exposure may have to outlast that. */
  readonly tracked?: TrackedLink;
  readonly wire: Wire;
  readonly exposure: Exposure;
  /** By verifier, the facts that it was last given, as JSON. */
  readonly stated: Record<string, string>;
  readonly wakeAt?: number | null;
}

/** The rest helps to plan or to explain. It wanders under load, so it goes out with other news, and is none itself. */
function essenceOf({ latencyClass, baseline, past, restsOnChecks, rewrite, sessions, delaysUs }: TimingFacts): unknown {
  return [latencyClass, baseline?.fenceUs, past, restsOnChecks, rewrite, sessions, delaysUs.map(Boolean)];
}

function textsOf(facts: Facts): Announced['stated'] {
  const essences = facts.latency ? { ...facts, latency: essenceOf(facts.latency) } : facts;
  return Object.fromEntries(Object.entries(essences).map(([name, essence]) => [name, JSON.stringify(essence)]));
}

function completed(facts: Facts, { key, fabric }: Context): Facts {
  return facts.latency ? { ...facts, latency: withReference(key, facts.latency, fabric) } : facts;
}

/** A link that was decided under earlier rules, from what the log says of it. */
function inherited({ key, fabric, cause }: Context): Announced | undefined {
  const record = fabric.rules?.upgradedBy === cause.id ? fabric.links.get(key) : undefined;
  if (!record) return undefined;
  const seen = seenAt(wireOf(key, undefined, fabric), record.enteredAt.map(portFromKey));
  const heard = record.verdicts.reduce((wire, each) => afterVerdict(wire, each, record, fabric.policy.monitor), seen);
  const tracked = inheritedFrom(record, fabric, cause.at);
  return { tracked, wire: afterDecision(heard, record), exposure: fabric.withholding.of(key), stated: {} };
}

function observe({ wire: known, tracked }: Partial<Announced>, { key, fabric, cause }: Context): Wire {
  const [wire, decision] = [wireOf(key, known, fabric), tracked?.decision];
  if (cause.type === 'link.sighted' && cause.data.link === key) return seenAt(wire, [cause.data.entered], decision);
  if (cause.type === 'ports.unanswered') return afterSilence(wire, key, cause.data, fabric);
  const isHeard =
    cause.type === 'verdict.issued' && cause.data.link === key && cause.data.attempt === decision?.attempt;
  return isHeard && isActive(decision) ? afterVerdict(wire, cause.data, decision, fabric.policy.monitor) : wire;
}

/** Only a trusted link is timed again on the edge's word. A held one is tried again instead. */
function shiftOf(decision: Decision, { fabric, cause }: Context): Facts {
  const isWatched =
    decision.state === 'verified' && !awaits(decision, 'latency') && runsUnder(fabric.policy, 'latency');
  if (cause.type !== 'timing.shifted' || !isWatched) return {};
  const { bounceUs, since, settled, beyondFence, otherBytes, unanswered, lowRate } = cause.data;
  const shift = { bounceUs, since, settled, beyondFence, otherBytes, unanswered, lowRate };
  return { latency: { ...timingFacts(decision, fabric), shift } };
}

/** Most of a link's events are such verdicts. They end the need for some facts, and change none. */
function onlyClosesCheck({ type, data }: Event, link: LinkId): boolean {
  return type === 'verdict.issued' && data.link === link && isSatisfied(data) && !traitsOf(data).staysUnflapped;
}

function restate(stated: Announced['stated'], decision: Decision, context: Context): [Announced['stated'], Draft[]] {
  const facts = factsOf(decision, context.fabric);
  const texts = textsOf(facts);
  const changed = Object.entries(facts).filter(([name]) => texts[name] !== stated[name]);
  const news = { ...Object.fromEntries(changed), ...shiftOf(decision, context) };
  if (Object.keys(news).length === 0) return [stated, []];
  return [texts, [{ type: 'case.updated', data: caseOf(decision, completed(news, context)) }]];
}

export function announcing<Cause extends Event>(
  decide: (tracked: TrackedLink | undefined, event: Cause, context: Context) => Step<TrackedLink>,
): (state: Announced | undefined, event: Cause, context: Context) => Step<Announced> {
  return (state, event, context) => {
    const { key: link, fabric } = context;
    const before = state ?? inherited(context);
    const { state: tracked, events: drafts = [] } = decide(before?.tracked, event, context);
    if (!before && !tracked) return { state: undefined };

    let wire = observe(before ?? {}, context);
    let { exposure = 'withheld', stated = {} } = before ?? {};
    const events = drafts.map((draft): Draft => {
      const isGone = draft.type === 'link.forgotten' && !draft.data.switchLost;
      if (isGone) [wire, exposure] = [wireOf(link, undefined, fabric), 'withheld'];
      if (draft.type !== 'link.decided') return draft;
      const facts = completed(factsOf(draft.data, fabric), context);
      wire = afterDecision(wire, draft.data);
      [exposure, stated] = [exposureOf(wire, draft.data), textsOf(facts)];
      return { type: draft.type, data: { exposure, earned: earnedBy(draft.data, fabric), facts, ...draft.data } };
    });
    if (tracked && !drafts.some(({ type }) => type === 'link.decided') && !onlyClosesCheck(event, link)) {
      const [texts, updates] = restate(stated, tracked.decision, context);
      stated = texts;
      events.push(...updates);
    }

    const hasSwitches = tracked !== undefined || endsOf(link).every(({ dpid }) => fabric.switches.get(dpid));
    const now = hasSwitches ? exposureOf(wire, tracked?.decision) : 'withheld';
    if (now !== exposure) events.push({ type: 'exposure.changed', data: { link, exposure: now } });
    if (!tracked && now === 'withheld') return { state: undefined, events };
    return { state: { tracked, wire, exposure: now, stated, wakeAt: tracked?.wakeAt }, events };
  };
}
