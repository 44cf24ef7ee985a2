import { isDeepStrictEqual } from 'node:util';
import { randomId, type Bus } from '@linkvet/bus';
import { RULES_VERSION } from '@linkvet/decider';
import { inventoryEvents, type CablingPlan, type Draft, type Policy } from '@linkvet/events';
import type { LiveFabric } from './live-fabric.ts';

/** As the bus would carry it: without keys that hold undefined. */
function asSent(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value));
}

/** Publishes only what differs, because a new policy or inventory makes the arbiter look at every link again. */
export async function applySettings(
  bus: Bus,
  live: LiveFabric,
  { policy, inventory }: { policy: Policy; inventory?: CablingPlan },
  actor: 'start-up' | 'reload',
): Promise<void> {
  const { fabric } = live;
  const drafts: Draft[] = [];
  // The inventory goes first: a strict policy must not meet the links before their new entries do.
  if (inventory && !isDeepStrictEqual(asSent(inventory), fabric.inventory.plan)) {
    drafts.push(...inventoryEvents(inventory, randomId(), actor));
  }
  if (fabric.rules?.version !== RULES_VERSION || !isDeepStrictEqual(asSent(policy), fabric.policy)) {
    drafts.push({ type: 'policy.set', data: { policy, actor, rulesVersion: RULES_VERSION } });
  }
  const outbox = bus.outbox('api');
  for (const draft of drafts) outbox.publish(draft);
  await live.reached(await outbox.flushed());
}
