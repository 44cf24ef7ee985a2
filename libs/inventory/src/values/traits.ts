import { quoted } from '@linkvet/text';
import { EntryError } from '../findings.ts';
import type { InventoryLink } from '../inventory.ts';
import { readName } from './name.ts';

/** What a link has besides its ends. Either may be left empty. */
export function readTraits(writtenKind: string, latencyClass: string): Omit<InventoryLink, 'a' | 'b'> {
  const kind = writtenKind.toLowerCase() || 'direct';
  if (kind !== 'direct' && kind !== 'indirect') {
    throw new EntryError(`the kind ${quoted(writtenKind)} is neither direct nor indirect`);
  }
  return latencyClass === '' ? { kind } : { kind, latencyClass: readName(latencyClass, 'latency class') };
}
