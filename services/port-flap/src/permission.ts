import type { Finding } from '@linkvet/decider';
import { endsOf, portKey, type Port } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';

const BUDGET = { flaps: 12, withinMs: 3_600_000 };

/** Why a link needs no flap, if it needs none. */
export function exemption({ link, state, provenance, flapAsked }: LinkRecord, fabric: FabricView): Finding | undefined {
  const outcome = 'skipped';
  if (fabric.inventory.listing(link).status === 'listed')
    return { outcome, code: 'in-inventory', message: 'A link in the inventory is never flapped' };
  if (state === 'verified' || (provenance === 'returning' && !flapAsked))
    return { outcome, code: 'in-service', message: 'A link that has been verified is not flapped unasked' };
  return undefined;
}

/** A new link needs its flap. Any other does without, unless the operator has chosen to hold those found in place. */
export function withoutFlap(
  { link, provenance }: LinkRecord,
  { code, why }: { code: string; why: string },
  { policy }: FabricView,
): Finding {
  const needsFlap = provenance === 'new' || (provenance === 'found-in-place' && policy.holdFoundInPlace);
  if (!needsFlap) return { outcome: 'skipped', code, message: `${why}, so it was not flapped` };
  return {
    outcome: 'inconclusive',
    code,
    message: `${why}, so no flap can prove it. If you know it: linkvet approve ${link}`,
  };
}

export function canBeShut({ dpid, port }: Port, { switches }: FabricView): boolean {
  const abilities = switches.get(dpid)?.abilities;
  const limits = abilities?.ports.find((each) => each.port === port)?.limits ?? [];
  return abilities?.portMod !== 'refused' && !limits.includes('cannot-shut');
}

/** Why a link must not be flapped now, if it must not. */
export function objection({ link, flapAsked }: LinkRecord, fabric: FabricView, now: number): Finding | undefined {
  const { links, inventory, histories, policy } = fabric;
  const outcome = 'inconclusive';
  const ends = endsOf(link);
  const taken = ends.find((end) => links.verifiedAt(end) ?? inventory.at(end) ?? (links.holder(end) ?? link) !== link);
  if (taken)
    return {
      outcome,
      code: 'protected-port',
      message: `Port ${portKey(taken)} belongs to another link, and is never flapped. A cable may have been moved`,
    };
  if (policy.monitor)
    return { outcome, code: 'monitor', message: 'The link needs a flap, and monitor mode shuts no port' };

  const spent = ends.filter(
    (end) => (histories.of(end).flappedAt?.at(-BUDGET.flaps) ?? -Infinity) > now - BUDGET.withinMs,
  );
  if (spent.length === 0 || flapAsked) return undefined;
  const message =
    `A port has had ${BUDGET.flaps} flaps within an hour. Its cable may be loose, or a host is dropping carrier. ` +
    `To flap it now: linkvet recheck --flap ${link}`;
  return { outcome, code: 'flap-budget', message, blame: spent };
}
