import { VERIFIERS, type Data, type Verdict, type Verifier } from '@linkvet/events';
import type { Outlines, Share } from './share.ts';

/** Links have few distinct outcomes and lists of checks, so outlines hold one copy of each. */
const outcomes = new Map<string, Verdict>();
const checkLists = new Map<number, Verifier[]>();
const NO_REASONS: Data<'link.decided'>['reasons'] = [];

export function outlineVerdict({ verifier, outcome }: Verdict): Verdict {
  const key = `${verifier} ${outcome}`;
  const known = outcomes.get(key) ?? { verifier, outcome, code: outcome, message: '', blame: [], numbers: {} };
  outcomes.set(key, known);
  return known;
}

function sharedList(required: Verifier[]): Verifier[] {
  const key = required.reduce((bits, verifier) => bits | (1 << VERIFIERS.indexOf(verifier)), 0);
  const known = checkLists.get(key) ?? required;
  checkLists.set(key, known);
  return known;
}

function outlineDecision<Decision extends Data<'link.decided'>>(decision: Decision, kept: Outlines): Decision {
  const { required, verdicts, reasons } = decision;
  return {
    ...decision,
    message: '',
    required: sharedList(required),
    verdicts: verdicts.filter(({ verifier }) => kept.verdicts.includes(verifier)).map(outlineVerdict),
    reasons: reasons.length === 0 ? NO_REASONS : reasons.map((reason) => ({ ...reason, message: '' })),
  };
}

/** A link's record or decision as a share has it: whole, in outline or not at all. */
export function keptIn<Decision extends Data<'link.decided'>>(
  share: Share | undefined,
  decision: Decision,
): Decision | undefined {
  if (!share || share.isOwn(decision.link)) return decision;
  return share.outlines && outlineDecision(decision, share.outlines);
}
