import { byLink, byLinkAndRivals, everyLink, linksOfNamesakes, MAX_CLAIMS_PER_PORT } from '@linkvet/decider';
import type { Context, Decider, Step } from '@linkvet/decider';
import { endsOf, portKey, type Data, type Event, type LinkId, type Port } from '@linkvet/events';
import { isStanding, type FabricView } from '@linkvet/fabric';
import { openAttempt, presentProvenance, reopen, retry, timeUp } from './attempts.ts';
import { abilitiesFor, caseFrom, drop, publish, type LinkCase } from './link-case.ts';
import { isOperatorRejected, obey } from './operator.ts';
import { weigh } from './policy.ts';
import { accusation, hear } from './rulings.ts';
import { findLoss, withdraw } from './withdrawal.ts';

type Handler<Cause> = (linkCase: LinkCase, event: Cause, context: Context) => Step<LinkCase>;

/** Whatever the event, a link whose ends have fallen is withdrawn first. */
function ifIntact<Cause>(
  handle?: Handler<Cause>,
): (linkCase: LinkCase | undefined, event: Cause, context: Context) => Step<LinkCase> {
  return (linkCase, event, context) => {
    if (!linkCase) return { state: undefined };
    const loss = findLoss(linkCase, context);
    const withdrawn = loss ? withdraw(linkCase, loss, context) : { state: linkCase };
    if (!handle || !withdrawn.state) return withdrawn;
    const handled = handle(withdrawn.state, event, context);
    return { state: handled.state, events: [...(withdrawn.events ?? []), ...(handled.events ?? [])] };
  };
}

/** The other end of a rejected link turns out to take part as well. */
function accuseAccomplice(linkCase: LinkCase, { link, entered }: Data<'link.sighted'>): Step<LinkCase> {
  const failure = linkCase.decision.verdicts.find(({ outcome }) => outcome === 'fail');
  if (!failure || linkCase.accused.length === 0 || linkCase.accused.includes(portKey(entered)))
    return { state: linkCase };
  return {
    state: { ...linkCase, accused: [...linkCase.accused, portKey(entered)] },
    events: [accusation(link, failure, entered)],
  };
}

/** Claims from before the port was last recabled do not count against its new cable. */
function claimsAt(entered: Port, { links, switches }: FabricView): number {
  const recabledAt = switches.port(entered)?.lostAt.at(-1) ?? -1;
  return links
    .at(entered)
    .filter(({ enteredAt, openedAt }) => openedAt > recabledAt && enteredAt.includes(portKey(entered))).length;
}

function sighted(linkCase: LinkCase | undefined, { data }: Event<'link.sighted'>, context: Context): Step<LinkCase> {
  const { fabric } = context;
  if (!endsOf(data.link).every((end) => fabric.switches.isUp(end))) return { state: linkCase };
  if (!linkCase) {
    const hasRoom =
      claimsAt(data.entered, fabric) < MAX_CLAIMS_PER_PORT || fabric.inventory.listing(data.link).status === 'listed';
    return hasRoom ? openAttempt(undefined, data, context) : { state: undefined };
  }
  const { state } = linkCase.decision;
  if (state === 'down' || (state === 'rejected' && linkCase.reopened)) return openAttempt(linkCase, data, context);
  return state === 'rejected' ? accuseAccomplice(linkCase, data) : { state: linkCase };
}

function linksOnSwitchAndNamesakes(event: { data: { dpid: string } }, fabric: FabricView): LinkId[] {
  return [...new Set([...linksOnSwitch(event, fabric), ...linksOfNamesakes(event, fabric)])];
}

/** The policy or the inventory has changed. `known-links` speaks for itself on links that are verified. */
function reconsider(before: LinkCase, event: Event, context: Context): Step<LinkCase> {
  const listing = context.fabric.inventory.listing(context.key).status;
  const linkCase = { ...before, listing, holds: 0 };
  const { state, basis } = linkCase.decision;
  if (listing === before.listing && event.type !== 'policy.set') return { state: before };
  if (state === 'pending' || state === 'held') return retry(linkCase, context);
  if (state === 'rejected' && !isOperatorRejected(linkCase))
    return reopen(linkCase, 'The policy or the inventory changed', context);
  if (state === 'verified' && listing === 'listed' && basis !== 'inventory') {
    return publish(
      linkCase,
      { basis: 'inventory', provenance: 'listed', code: 'listed', message: 'The inventory now lists this link' },
      null,
    );
  }
  const provenance = state === 'verified' ? presentProvenance(linkCase, context) : undefined;
  if (provenance && provenance !== linkCase.decision.provenance) return publish(linkCase, { provenance }, null);
  return { state: linkCase };
}

/** A link outlasts this at its own switch only if the edge has come to a rebuilt bus, and lost what it was asked. */
function announced(linkCase: LinkCase, event: Event<'switch.connected'>, context: Context): Step<LinkCase> {
  const reconsidered = reconsider(linkCase, event, context);
  const isOwnSwitch = endsOf(context.key).some(({ dpid }) => dpid === event.data.dpid);
  const isOpen = ['pending', 'held'].includes(linkCase.decision.state) && !reconsidered.events?.length;
  return isOwnSwitch && isOpen ? retry({ ...linkCase, holds: 0 }, context) : reconsidered;
}

/** A link that lost only to an incumbent tries again as soon as the incumbent has fallen. */
function succeedIncumbent(linkCase: LinkCase, event: { data: { link: LinkId } }, context: Context): Step<LinkCase> {
  const { key, fabric } = context;
  const wasBlockedOut = event.data.link !== key && linkCase.decision.code === 'port-taken' && !linkCase.reopened;
  const { state = 'down' } = fabric.links.get(event.data.link) ?? {};
  // A rejected incumbent has a block to sit out, and a rival that is due about as soon leaves it at that.
  const isFarOff = (linkCase.wakeAt ?? 0) > context.cause.at + fabric.policy.blockMaxDurationMs;
  const hasFallen = state === 'down' || (state === 'rejected' && isFarOff);
  const isFree = wasBlockedOut && hasFallen && endsOf(key).every((end) => !fabric.links.holder(end));
  return isFree ? reopen(linkCase, 'The link that held its port is gone', context) : { state: linkCase };
}

/** Not while a retry is under way, which has the news already. */
function retryIfWaiting(linkCase: LinkCase, _event: unknown, context: Context): Step<LinkCase> {
  const { state, required, verdicts } = linkCase.decision;
  const isWaiting = state === 'held' && weigh(required, verdicts).state === 'held';
  return isWaiting ? retry(linkCase, context) : { state: linkCase };
}

/** The earlier holds were not the link's doing, so they must not put off its later tries. */
function retryAfresh(linkCase: LinkCase, event: unknown, context: Context): Step<LinkCase> {
  return retryIfWaiting({ ...linkCase, holds: 0 }, event, context);
}

function describeSilence({ from, cause }: Data<'link.silent'>): string {
  return `Frames from ${portKey(from)} no longer arrive. ${cause ?? 'A strand or an optic may have failed, or spanning tree holds a port'}`;
}

const linksOnSwitch = ({ data }: { data: { dpid: string } }, { links }: FabricView): LinkId[] => links.idsOn(data.dpid);

/** Owns the state of each link. */
export const arbiter: Decider<LinkCase> = {
  name: 'arbiter',
  service: 'arbiter',
  on: {
    'link.sighted': { keys: byLink, decide: sighted },
    'verdict.issued': {
      keys: byLink,
      decide: ifIntact((linkCase, { data: { link, attempt, ...verdict } }, context) => {
        const { decision } = linkCase;
        const isCurrent = decision.link === link && decision.attempt === attempt && isStanding(decision);
        return isCurrent ? hear(linkCase, verdict, context) : { state: linkCase };
      }),
    },

    'port.changed': { keys: ({ data }, { links }) => links.idsAt(data), decide: ifIntact(reconsider) },
    'switch.connected': { keys: linksOnSwitchAndNamesakes, decide: ifIntact(announced) },
    'switch.disconnected': { keys: linksOnSwitchAndNamesakes, decide: ifIntact(reconsider) },
    'switch.forgotten': {
      keys: everyLink,
      decide: ifIntact((linkCase, event, context) => {
        const { dpid } = event.data;
        const isGone = !context.fabric.switches.get(dpid) && endsOf(context.key).some((end) => end.dpid === dpid);
        return isGone ? drop(linkCase, 'An operator forgot its switch') : reconsider(linkCase, event, context);
      }),
    },
    'link.silent': {
      keys: byLink,
      decide: ifIntact((linkCase, { data }, context) =>
        withdraw(linkCase, { code: 'silent', message: describeSilence(data) }, context),
      ),
    },
    // Its own decision also catches a port that fell before the fabric knew of the link.
    'link.decided': { keys: byLinkAndRivals, decide: ifIntact(succeedIncumbent) },
    'link.forgotten': { keys: byLinkAndRivals, decide: ifIntact(succeedIncumbent) },

    'abilities.learned': {
      keys: linksOnSwitch,
      decide: ifIntact((linkCase, event, context) => {
        const hasChanged = linkCase.abilities !== abilitiesFor(context.key, context.fabric);
        return hasChanged ? retryAfresh(linkCase, event, context) : { state: linkCase };
      }),
    },
    'command.expired': { keys: ({ data }) => (data.link ? [data.link] : []), decide: ifIntact(retryAfresh) },
    'timing.shifted': { keys: byLink, decide: ifIntact(retryIfWaiting) },
    // The frame that showed a repair may be among them.
    'events.shed': { keys: everyLink, decide: ifIntact(retryIfWaiting) },

    'policy.set': {
      keys: everyLink,
      decide(linkCase, event, context) {
        const record = context.fabric.links.get(context.key);
        const inherited =
          record && context.fabric.rules?.upgradedBy === event.id
            ? caseFrom(record, context.fabric, event.at)
            : undefined;
        return ifIntact(reconsider)(linkCase ?? inherited, event, context);
      },
    },
    'inventory.committed': { keys: everyLink, decide: ifIntact(reconsider) },
    'operator.acted': {
      keys: byLink,
      decide: ifIntact((linkCase, { data }, context) => obey(linkCase, data, context)),
    },
    'unblock.requested': {
      keys: ({ data }, { links }) => links.idsAt(data.blocked),
      decide: ifIntact((linkCase, { data }, context) =>
        linkCase.decision.state === 'rejected' && !isOperatorRejected(linkCase)
          ? reopen(linkCase, `Unblocked by ${data.actor}`.slice(0, 1024), context)
          : { state: linkCase },
      ),
    },
  },
  wake(linkCase, context) {
    if (isStanding(linkCase.decision)) return timeUp(linkCase, context);
    if (linkCase.decision.state === 'rejected' && !linkCase.reopened)
      return reopen(linkCase, 'Its wait is over', context);
    return drop(linkCase, 'It has not been seen for a week');
  },
};
