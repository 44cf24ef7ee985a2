import { runsUnder } from '@linkvet/events';
import type { LinkId, LinkState, Policy, Reason, Verdict, Verifier } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';

/** The arbiter's own rules. A library may not import a service, so they are handed in. */
export interface Arbitration {
  requiredVerifiers(policy: Policy, circumstances: { listed: boolean; carrierKept: boolean }): Verifier[];
  weigh(
    required: readonly Verifier[],
    verdicts: readonly Verdict[],
  ): { state: Exclude<LinkState, 'down'>; against: Verdict[]; missing: Verifier[] };
}

export interface Outcome {
  state: Exclude<LinkState, 'down' | 'pending'> | 'undetermined';
  reasons: Reason[];
}

/** What one policy makes of one link, from when it is first seen until it loses carrier or is rejected. */
export class LinkEvaluation {
  readonly verdicts: Map<Verifier, Verdict>;
  required: Verifier[] = [];
  private hasBackgroundChecks = false;

  constructor(
    private readonly link: LinkId,
    private readonly arbitration: Arbitration,
    verdicts: readonly Verdict[],
  ) {
    this.verdicts = new Map(verdicts.map((verdict) => [verdict.verifier, verdict]));
  }

  /** A reconnect continues the evaluation, so the full checks are always asked for, and the earlier verdicts answer. */
  demand({ policy, inventory }: FabricView, recordedPolicy: Policy): void {
    const listed = inventory.listing(this.link).status === 'listed';
    this.required = this.arbitration.requiredVerifiers(policy, { listed, carrierKept: false });
    this.hasBackgroundChecks = !listed && policy.verifiers === null && recordedPolicy.verifiers === null;
  }

  /** `hadOtherChecks`: the evidence was gathered for another set of required verifiers. */
  outcome(policy: Policy, hadOtherChecks = false): Outcome {
    // The log may hold the verdict of a check that this policy would not have run.
    const wouldRun = ({ verifier }: Verdict): boolean =>
      this.required.includes(verifier) ||
      (runsUnder(policy, verifier) && (verifier === 'known-links' || this.hasBackgroundChecks));
    const { state, against, missing } = this.arbitration.weigh(
      this.required,
      [...this.verdicts.values()].filter(wouldRun),
    );
    // A verifier may have given up only because another check was about to settle the link.
    if (state === 'held' && hadOtherChecks) missing.push(...against.map(({ verifier }) => verifier));
    if (state === 'rejected' || (state !== 'pending' && missing.length === 0)) {
      return { state, reasons: against.map(({ verifier, code, message }) => ({ verifier, code, message })) };
    }
    const message = 'The evidence that it needs was never gathered';
    return { state: 'undetermined', reasons: missing.map((verifier) => ({ verifier, code: 'no-evidence', message })) };
  }
}
