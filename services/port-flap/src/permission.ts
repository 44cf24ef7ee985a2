import { carriesTrustedLink, type Finding } from '@linkvet/decider';
import { endsOf, portKey, type LinkId } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';

/** Why a link must not be flapped, if it must not. */
export function objection(link: LinkId, fabric: FabricView): Finding | undefined {
  if (fabric.inventory.listing(link).status === 'listed') {
    return { outcome: 'skipped', code: 'in-inventory', message: 'A link in the inventory is never flapped' };
  }
  if (fabric.links.get(link)?.state === 'verified') {
    return { outcome: 'skipped', code: 'in-service', message: 'A verified link is never flapped' };
  }
  for (const end of endsOf(link)) {
    if (carriesTrustedLink(end, fabric) || fabric.inventory.at(end) || (fabric.links.holder(end) ?? link) !== link) {
      const message = `Port ${portKey(end)} belongs to another link, and is never flapped`;
      return { outcome: 'inconclusive', code: 'protected-port', message };
    }
  }
  if (fabric.policy.monitor) {
    return {
      outcome: 'inconclusive',
      code: 'monitor',
      message: 'The link needs a flap, and monitor mode shuts no port',
    };
  }
  return undefined;
}
