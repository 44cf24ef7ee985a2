import type { AnyDecider, Output } from '@linkvet/decider';
import { deriveId, stamp, VERIFIERS, type CablingPlan, type Event, type Policy } from '@linkvet/events';
import type { Snapshot } from '../snapshot.ts';
import { World } from '../replay/world.ts';

export interface Changes {
  /** Over each policy in the log. */
  policy: Partial<Policy>;
  /** In the place of each inventory in the log. */
  inventory?: CablingPlan;
}

/** The live verifiers, given the recorded evidence under other settings. No setting moves `hmac`. */
export class SupposedWorld extends World {
  constructor(
    deciders: readonly AnyDecider[],
    private readonly changes: Changes,
    snapshot?: Snapshot,
  ) {
    super(
      deciders.filter(({ service }) => service !== 'hmac' && VERIFIERS.some((each) => each === service)),
      snapshot,
    );
    this.fabric.policy = { ...this.fabric.policy, ...changes.policy };
    if (changes.inventory) this.fabric.inventory.replace(changes.inventory, null);
  }

  /** Has the verifiers look again at the links that a snapshot brought along. */
  announce(at: number): Output[] {
    const data = { policy: this.fabric.policy, actor: 'what-if', rulesVersion: this.fabric.rules?.version };
    return this.step({ ...stamp({ type: 'policy.set', data }, deriveId('what-if'), 'api', null), at });
  }

  override step(event: Event): Output[] {
    if (this.changes.inventory && event.type.startsWith('inventory.')) return [];
    if (event.type !== 'policy.set') return super.step(event);
    return super.step({ ...event, data: { ...event.data, policy: { ...event.data.policy, ...this.changes.policy } } });
  }
}
