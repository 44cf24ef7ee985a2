import { DISCOVERY_ETH_TYPES, MAX_PORT, type OutrankingRule } from '@linkvet/events';

/** Sending a frame to a controller, or dropping it, cannot invent a link. Any other way out can. */
const WAY_OUT = /^(output|group|goto|experimenter)/;

export function divertsDiscovery({ inPort, ethType, matchesDiscovery, actions }: OutrankingRule): boolean {
  const fromWire = inPort === null || inPort <= MAX_PORT;
  const takesDiscovery = matchesDiscovery && DISCOVERY_ETH_TYPES.some((type) => (ethType ?? type) === type);
  return fromWire && takesDiscovery && actions.some((action) => WAY_OUT.test(action));
}

export function describeRule({ priority, cookie, inPort, actions }: OutrankingRule): string {
  return `priority=${priority} cookie=${cookie} in_port=${inPort ?? 'any'} actions=${actions.join(',')}`;
}
