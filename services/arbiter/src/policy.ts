import { isSatisfied } from '@linkvet/decider';
import { runsUnder, type Policy, type Reason, type Verdict, type Verifier } from '@linkvet/events';

const FOR_LISTED: Verifier[] = ['hmac', 'bidirectional', 'known-links'];
const FOR_UNLISTED: Verifier[] = [...FOR_LISTED, 'latency', 'port-flap', 'flow-audit'];

export interface Circumstances {
  listed: boolean;
  /** The link was verified, and has lost only its switch's connection since. */
  carrierKept: boolean;
}

export function requiredVerifiers(policy: Policy, { listed, carrierKept }: Circumstances): Verifier[] {
  if (carrierKept) return FOR_LISTED.filter((verifier) => runsUnder(policy, verifier));
  if (policy.verifiers === null) return listed ? FOR_LISTED : FOR_UNLISTED;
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
