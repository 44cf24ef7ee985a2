import { DISCOVERY_ETH_TYPES, PRIORITY, type Rule } from '@linkvet/events';
import { flowMod, type FlowMod, type Match } from '@linkvet/openflow';
import { removalOf } from './flow-mods.ts';
import { COOKIE } from './ownership.ts';

const PURPOSES = ['trap', 'quiet'] as const;

/** Whether a rule is for the discovery frames of all ports. Under guard it takes only linkvet's own. */
export function isTrap({ purpose }: Rule): boolean {
  return PURPOSES.some((each) => each === purpose);
}

/** Removes the traps of the shape that is not in use, which an earlier run may have left. */
export function removalsOfOtherShape(ownFrames: Match, isNarrow: boolean, tableId: number): FlowMod[] {
  const matches = isNarrow ? DISCOVERY_ETH_TYPES.map((ethType) => ({ ethType })) : [ownFrames];
  return PURPOSES.flatMap((purpose) =>
    matches.map((match) =>
      removalOf(flowMod({ tableId, cookie: COOKIE[purpose], priority: PRIORITY[purpose], match })),
    ),
  );
}
