import { DISCOVERY_ETH_TYPES, isDiscoveryQuiet, PRIORITY, type Block, type Policy, type Rule } from '@linkvet/events';

function standingRules(policy: Policy): Rule[] {
  // In quiet discovery the edge opens a trap on one port at a time, above this rule.
  const how = isDiscoveryQuiet(policy)
    ? ({ purpose: 'quiet', priority: PRIORITY.quiet, action: 'drop' } as const)
    : ({ purpose: 'trap', priority: PRIORITY.trap, action: 'controller' } as const);
  return DISCOVERY_ETH_TYPES.map((ethType) => ({ ...how, inPort: null, ethType, expiresAt: null }));
}

function blockRules({ port, scope, expiresAt }: Block): Rule[] {
  const ethTypes = scope === 'port' ? [null] : DISCOVERY_ETH_TYPES;
  return ethTypes.map((ethType) => ({
    purpose: 'block',
    priority: PRIORITY.block,
    inPort: port,
    ethType,
    action: 'drop',
    expiresAt,
  }));
}

function isolationRule(inPort: number): Rule {
  return { purpose: 'isolation', priority: PRIORITY.isolation, inPort, ethType: null, action: 'drop', expiresAt: null };
}

/** All that one switch should hold. */
export function deriveRules(policy: Policy, blocks: readonly Block[], isolated: readonly number[]): Rule[] {
  return [...standingRules(policy), ...blocks.flatMap(blockRules), ...isolated.map(isolationRule)];
}
