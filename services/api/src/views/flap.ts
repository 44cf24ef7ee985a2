import { runsUnder } from '@linkvet/events';
import { awaitsReturn, type FabricView, type LinkRecord } from '@linkvet/fabric';
import { findBridges } from './bridges.ts';
import { doubtAgainst } from './doubt.ts';

function isAway(record: LinkRecord): boolean {
  return record.state === 'held' && (awaitsReturn(record) || record.reasons.some(({ code }) => code === 'no-return'));
}

/** Why an operator cannot have this link flapped now. */
export function flapObstacle(record: LinkRecord, { policy, inventory }: FabricView): string | undefined {
  const { link, state, provenance, basis } = record;
  if (policy.monitor) return 'linkvet runs with --monitor, which shuts no port';
  if (!runsUnder(policy, 'port-flap')) return 'linkvet runs with --verifiers that leave out port-flap';
  if (provenance === 'listed' || inventory.listing(link).status === 'listed')
    return 'it is in the inventory, and a listed link is never flapped';
  if (provenance === 'approved' || basis === 'operator')
    return 'an operator approved it, and an approved link is never flapped';
  if (state !== 'verified' && state !== 'held')
    return `it is ${state}, and only a verified or held link can be flapped`;
  return isAway(record) ? 'it has not come back from its last flap' : undefined;
}

/** A link that was there before linkvet carries traffic even while it is held. */
function carriesTraffic(record: LinkRecord): boolean {
  if (record.state !== 'held') return record.state === 'verified';
  const isTwoWay = record.reasons.every(({ verifier }) => verifier !== 'bidirectional');
  return record.provenance === 'found-in-place' && isTwoWay && !doubtAgainst(record) && !isAway(record);
}

/** Whether nothing else joins the switches of a held link. */
export function isOnlyPath({ link }: LinkRecord, { links }: FabricView): boolean {
  const paths = links.all().filter((each) => each.link === link || carriesTraffic(each));
  return findBridges(paths.map((each) => each.link)).has(link);
}
