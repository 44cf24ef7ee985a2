import type { Context, Step } from '@linkvet/decider';
import { endsOf, runsUnder, type Data } from '@linkvet/events';
import { proveByFlap, recheckInService, reopen, retry, search } from './attempts.ts';
import { markEnds, publish, type LinkCase } from './link-case.ts';

export function isOperatorRejected({ decision, reopened }: LinkCase): boolean {
  return decision.code === 'operator-rejected' && !reopened;
}

function approve(linkCase: LinkCase, message: string, { key, fabric }: Context): Step<LinkCase> {
  const isFree = endsOf(key).every((end) => fabric.switches.isUp(end)) && !fabric.links.rivalOf(key);
  if (!isFree || linkCase.decision.state === 'down') return { state: linkCase };
  return publish(
    { ...linkCase, marks: markEnds(key, fabric), wasVerified: true, rejections: 0, holds: 0, doubts: [] },
    {
      state: 'verified',
      code: 'operator-approved',
      message,
      basis: 'operator',
      provenance: linkCase.listing === 'listed' ? 'listed' : 'approved',
      flapAsked: undefined,
      required: [],
      reasons: [],
      carrierKept: true,
    },
    null,
  );
}

/** It stands until an operator takes it back: no timer, recabling or import reopens it. */
function reject(linkCase: LinkCase, message: string): Step<LinkCase> {
  const reason = { verifier: 'operator', code: 'operator-rejected', message };
  return publish(
    { ...linkCase, wasVerified: false, reopened: false, accused: [] },
    { state: 'rejected', code: reason.code, message, basis: null, reasons: [reason], carrierKept: false },
    null,
  );
}

function recheck(linkCase: LinkCase, message: string, context: Context): Step<LinkCase> {
  switch (linkCase.decision.state) {
    case 'verified':
      return recheckInService(linkCase, message, context);
    case 'rejected':
      return reopen(linkCase, message, context);
    case 'down':
      return { state: linkCase, events: [search(linkCase, context)] };
    default:
      return retry({ ...linkCase, holds: 0 }, context);
  }
}

function mayBeFlapped({ decision: { state, provenance } }: LinkCase, { fabric: { policy } }: Context): boolean {
  const isOperators = provenance === 'listed' || provenance === 'approved';
  return (
    (state === 'verified' || state === 'held') && !isOperators && !policy.monitor && runsUnder(policy, 'port-flap')
  );
}

export function obey(
  linkCase: LinkCase,
  { action, actor, note, flap }: Data<'operator.acted'>,
  context: Context,
): Step<LinkCase> {
  const signed = (verb: string): string => `${verb} by ${actor}${note ? `: ${note}` : ''}`.slice(0, 1024);
  if (action === 'approve') return approve(linkCase, signed('Approved'), context);
  if (action === 'reject') return reject(linkCase, signed('Rejected'));
  if (flap && mayBeFlapped(linkCase, context)) return proveByFlap(linkCase, signed('Flap asked for'), context);
  return recheck(linkCase, signed('Recheck asked for'), context);
}
