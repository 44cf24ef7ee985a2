import { COMMAND_LIFETIME_MS, isSatisfied, RULES_VERSION, type Context, type Step } from '@linkvet/decider';
import { deriveId, otherEnd, runsUnder, type Data, type Draft, type Verdict, type Verifier } from '@linkvet/events';
import { markEnds, MEMORY_MS, publish, type Decision, type LinkCase } from './link-case.ts';
import { requiredVerifiers, weigh } from './policy.ts';
import { hold, rule } from './rulings.ts';

/** A verifier that has not answered by then is taken to be away, and the link is held until it does. */
const VERDICT_DEADLINE_MS = 60_000;

function requiredFor(
  { decision, listing }: Pick<LinkCase, 'listing'> & { decision: Partial<Decision> },
  { fabric }: Context,
): Verifier[] {
  const required = requiredVerifiers(fabric.policy, {
    listed: listing === 'listed',
    carrierKept: decision.carrierKept ?? false,
  });
  return decision.basis === 'operator' ? required.filter((verifier) => verifier !== 'known-links') : required;
}

function announce(linkCase: LinkCase, change: Partial<Decision>, context: Context): Step<LinkCase> {
  const opened = publish(linkCase, change, context.cause.at + VERDICT_DEADLINE_MS);
  // The verdicts at hand may be all that is required.
  const ruled = rule(opened.state ?? linkCase, context);
  return ruled.events ? ruled : opened;
}

/** The sighting is itself the verdict of `hmac`. */
export function openAttempt(
  earlier: LinkCase | undefined,
  sighting: Data<'link.sighted'>,
  context: Context,
): Step<LinkCase> {
  const { key: link, fabric, cause } = context;
  const { epoch, ageMs, entered } = sighting;
  const authentic: Verdict = {
    verifier: 'hmac',
    outcome: 'pass',
    code: 'authentic',
    message: 'A fresh, authentic frame crossed',
    blame: [],
    numbers: { epoch, ageMs },
  };
  const { carrierKept = false, basis = null } = earlier?.decision ?? {};
  const { wasVerified = false, rejections = 0 } = earlier ?? {};
  const listing = fabric.inventory.listing(link).status;
  const decision: Decision = {
    link,
    attempt: cause.trace,
    state: 'pending',
    code: carrierKept ? 'reconnected' : 'sighted',
    message: carrierKept ? 'Its switch is back, and it kept its carrier' : 'Checks are running',
    basis: carrierKept ? basis : null,
    openedAt: cause.at,
    entered,
    required: requiredFor({ decision: { carrierKept, basis: carrierKept ? basis : null }, listing }, context),
    verdicts: [authentic],
    reasons: [],
    carrierKept,
    rulesVersion: RULES_VERSION,
  };
  const marks = markEnds(link, fabric);
  return announce(
    { decision, marks, listing, wasVerified, rejections, holds: 0, reopened: false, accused: [] },
    {},
    context,
  );
}

function nextAttempt({ key, cause }: Context): Pick<Decision, 'attempt' | 'openedAt'> {
  return { attempt: deriveId(`${cause.id} ${key}`), openedAt: cause.at };
}

/** Asks again for what a pending or held link still lacks. What it has passed, it keeps. */
export function retry(linkCase: LinkCase, context: Context): Step<LinkCase> {
  const verdicts = linkCase.decision.verdicts.filter(
    (verdict) => verdict.outcome === 'pass' && verdict.verifier !== 'known-links',
  );
  return announce(linkCase, { ...nextAttempt(context), required: requiredFor(linkCase, context), verdicts }, context);
}

/** Checks a verified link again while it stays in service. It is never flapped, so `correlation` stands in. */
export function recheckInService(linkCase: LinkCase, message: string, context: Context): Step<LinkCase> {
  const { policy } = context.fabric;
  const listed = linkCase.listing === 'listed';
  const required = requiredVerifiers(policy, { listed, carrierKept: false }).filter((each) => each !== 'port-flap');
  if (!listed && runsUnder(policy, 'correlation') && !required.includes('correlation')) required.push('correlation');
  const verdicts = linkCase.decision.verdicts.filter(
    (verdict) => isSatisfied(verdict) && (verdict.verifier === 'hmac' || verdict.verifier === 'port-flap'),
  );
  const basis = listed ? 'inventory' : 'checks';
  return publish(linkCase, { ...nextAttempt(context), code: 'recheck', message, basis, required, verdicts }, null);
}

/** Looks for a fallen link now, without waiting for a sweep. */
export function search({ decision }: LinkCase, { key: link, cause }: Context): Draft {
  const from = otherEnd(link, decision.entered);
  return {
    type: 'crossing.requested',
    data: { link, ticket: cause.id, expiresAt: cause.at + COMMAND_LIFETIME_MS, from },
  };
}

export function reopen(linkCase: LinkCase, message: string, context: Context): Step<LinkCase> {
  return {
    state: { ...linkCase, reopened: true, wakeAt: context.cause.at + MEMORY_MS },
    events: [{ type: 'link.reopened', data: { link: context.key, message } }, search(linkCase, context)],
  };
}

/** The deadline of an attempt has passed, or the wait of a held link is over. */
export function timeUp(linkCase: LinkCase, context: Context): Step<LinkCase> {
  const { state, required, verdicts } = linkCase.decision;
  if (state === 'held') return retry(linkCase, context);
  const absent = weigh(required, verdicts).missing;
  return hold(
    linkCase,
    absent.map((verifier) => ({ verifier, code: 'no-verdict', message: 'The verifier has not answered' })),
    context,
  );
}
