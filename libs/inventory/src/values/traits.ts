import { quoted } from '@linkvet/text';
import { EntryError } from '../findings.ts';
import type { InventoryLink } from '../inventory.ts';
import type { Field } from './field.ts';
import { readName } from './name.ts';
import { readVlan } from './vlan.ts';

/** What a link has besides its ends. Each may be left empty. */
export function readTraits(writtenKind: string, latencyClass: string, vlan?: Field): Omit<InventoryLink, 'a' | 'b'> {
  const kind = writtenKind.toLowerCase() || 'direct';
  if (kind !== 'direct' && kind !== 'indirect') {
    throw new EntryError(`the kind ${quoted(writtenKind)} is neither direct nor indirect`);
  }
  const traits = {
    ...(latencyClass !== '' && { latencyClass: readName(latencyClass, 'latency class') }),
    ...(vlan && vlan.text !== '' && { vlan: readVlan(vlan) }),
  };
  if (traits.vlan !== undefined && kind === 'direct') {
    throw new EntryError(
      `only an indirect link can have a VLAN: set its kind to indirect, or drop VLAN ${traits.vlan}`,
    );
  }
  return { kind, ...traits };
}
