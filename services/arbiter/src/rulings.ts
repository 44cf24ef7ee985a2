import { alert, backoffMs, type Context, type Step } from '@linkvet/decider';
import { endsOf, portKey, type Draft, type Port, type Reason, type Verdict } from '@linkvet/events';
import { publish, type LinkCase } from './link-case.ts';
import { reasonOf, weigh } from './policy.ts';

const FIRST_HOLD_MS = 2_000;
const LONGEST_HOLD_MS = 600_000;

export function accusation(link: string, { verifier, code, message }: Verdict, port: Port): Draft {
  return alert(verifier, port, { code, message, link, offence: 'fake-link' });
}

function summarise(reasons: Reason[]): { code: string; message: string; reasons: Reason[] } {
  const [first] = reasons;
  return { code: first?.code ?? 'unknown', message: first ? `${first.verifier}: ${first.message}` : '', reasons };
}

function reject(linkCase: LinkCase, failures: Verdict[], { key, fabric, cause }: Context): Step<LinkCase> {
  const { blockDurationMs, blockMaxDurationMs } = fabric.policy;
  const accused = failures.flatMap(({ blame }) => blame.map(portKey));
  return publish(
    { ...linkCase, rejections: linkCase.rejections + 1, reopened: false, wasVerified: false, accused },
    { state: 'rejected', ...summarise(failures.map(reasonOf)), basis: null, carrierKept: false },
    cause.at + backoffMs(blockDurationMs, linkCase.rejections, blockMaxDurationMs),
    ...failures.flatMap((failure) => failure.blame.map((port) => accusation(key, failure, port))),
  );
}

export function hold(linkCase: LinkCase, reasons: Reason[], { cause }: Context): Step<LinkCase> {
  const retryAt = cause.at + backoffMs(FIRST_HOLD_MS, linkCase.holds, LONGEST_HOLD_MS);
  return publish({ ...linkCase, holds: linkCase.holds + 1 }, { state: 'held', ...summarise(reasons) }, retryAt);
}

function verify(linkCase: LinkCase): Step<LinkCase> {
  const { basis: earlier, required } = linkCase.decision;
  const basis = earlier === 'operator' ? earlier : linkCase.listing === 'listed' ? 'inventory' : 'checks';
  return publish(
    { ...linkCase, wasVerified: true, rejections: 0, holds: 0 },
    {
      state: 'verified',
      code: 'checks-passed',
      message: `Passed ${required.join(', ')}`,
      reasons: [],
      basis,
      carrierKept: true,
    },
    null,
  );
}

/** Two links can be seen both ways on one port at once. The first in the log has it. */
function lostRaceForPort({ decision }: LinkCase, { key, fabric }: Context): Verdict | undefined {
  if (!decision.required.includes('bidirectional')) return undefined;
  const winner = endsOf(key)
    .map((end) => fabric.links.holder(end))
    .find((holder) => holder && holder !== key);
  if (!winner) return undefined;
  const message = `One of its ports already has the link ${winner}`;
  return { verifier: 'bidirectional', outcome: 'fail', code: 'port-taken', message, blame: [], numbers: {} };
}

/** Decides a link that is pending or held, if its verdicts allow. */
export function rule(linkCase: LinkCase, context: Context): Step<LinkCase> {
  const { required, verdicts } = linkCase.decision;
  const { state, against } = weigh(required, verdicts);
  if (state === 'rejected') return reject(linkCase, against, context);
  if (state === 'pending') return { state: linkCase };
  const lost = lostRaceForPort(linkCase, context);
  if (lost) return reject(linkCase, [lost], context);
  return state === 'held' ? hold(linkCase, against.map(reasonOf), context) : verify(linkCase);
}

export function hear(linkCase: LinkCase, verdict: Verdict, context: Context): Step<LinkCase> {
  const { decision } = linkCase;
  const { key } = context;
  if (verdict.outcome === 'fail' && decision.basis === 'operator') {
    // The operator knew of the inventory when approving. Anything else is news, but does not overrule them.
    if (verdict.verifier !== 'known-links' && decision.state === 'verified') {
      const { verifier, code, message } = verdict;
      return { state: linkCase, events: [alert(verifier, endsOf(key)[0], { code, message, link: key })] };
    }
    if (verdict.verifier === 'known-links') return { state: linkCase };
  }
  const verdicts = [...decision.verdicts.filter(({ verifier }) => verifier !== verdict.verifier), verdict];
  const heard = { ...linkCase, decision: { ...decision, verdicts } };
  if (verdict.outcome === 'fail') return reject(heard, [verdict], context);
  const matters = decision.state !== 'verified' && decision.required.includes(verdict.verifier);
  return matters ? rule(heard, context) : { state: heard };
}
