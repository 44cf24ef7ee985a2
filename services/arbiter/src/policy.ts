import { isSatisfied } from '@linkvet/decider';
import { runsUnder, type Policy, type Provenance, type Reason, type Verdict, type Verifier } from '@linkvet/events';

const ALWAYS: Verifier[] = ['hmac', 'bidirectional', 'known-links'];
const ALSO: Record<Provenance, Verifier[]> = {
  listed: [],
  approved: [],
  returning: ['latency'],
  'found-in-place': ['latency', 'port-flap', 'flow-audit'],
  new: ['latency', 'port-flap', 'flow-audit', 'port-history'],
};

export interface Circumstances {
  listed: boolean;
  /** The link was verified, and has lost only its switch's connection since. */
  carrierKept: boolean;
  /** An unlisted link is new unless this says otherwise. */
  provenance?: Provenance;
}

export function requiredVerifiers(
  policy: Policy,
  { listed, carrierKept, provenance = 'new' }: Circumstances,
): Verifier[] {
  if (carrierKept || provenance === 'approved') return ALWAYS.filter((verifier) => runsUnder(policy, verifier));
  if (policy.verifiers === null) return [...ALWAYS, ...ALSO[listed ? 'listed' : provenance]];
  // `flood` judges ports, not links.
  return [...new Set<Verifier>(['hmac', ...policy.verifiers])].filter((verifier) => verifier !== 'flood');
}

export interface Weighing {
  state: 'pending' | 'verified' | 'held' | 'rejected';
  /** The verdicts that keep the link from being verified. */
  against: Verdict[];
  missing: Verifier[];
}

/** Any failure rejects, even from a verifier that was not required. Only required ones can verify or hold. */
export function weigh(required: readonly Verifier[], verdicts: readonly Verdict[]): Weighing {
  const missing = required.filter((verifier) => !verdicts.some((verdict) => verdict.verifier === verifier));
  const failed = verdicts.filter(({ outcome }) => outcome === 'fail');
  if (failed.length > 0) return { state: 'rejected', against: failed, missing };
  const against = verdicts.filter((verdict) => required.includes(verdict.verifier) && !isSatisfied(verdict));
  // The wire checks wait for `bidirectional`, so without its pass they will not speak.
  const isStuck = against.some(({ verifier }) => verifier === 'bidirectional');
  if (missing.length > 0 && !isStuck) return { state: 'pending', against, missing };
  return { state: against.length > 0 ? 'held' : 'verified', against, missing };
}

export function reasonOf({ verifier, code, message }: Verdict): Reason {
  return { verifier, code, message };
}
