import { MAX_VLAN } from '@linkvet/events';
import { quoted } from '@linkvet/text';
import { EntryError } from '../findings.ts';
import { mayBeOctal, type Field } from './field.ts';

export function readVlan(field: Field): number {
  const { text } = field;
  if (mayBeOctal(field)) throw new EntryError(`VLAN ${text} is ambiguous, as YAML may read octal: drop the zeros`);
  // A column with gaps comes out of a data frame as 100.0. In quotes, that could be an outer and an inner tag.
  const digits = field.notation === 'text' ? text : text.replace(/^(\d+)[.,]00?$/, '$1');
  const vlan = /^(\d+|0x[\da-f]+)$/i.test(digits) ? Number(digits) : 0;
  if (vlan >= 1 && vlan <= MAX_VLAN) return vlan;
  throw new EntryError(`the VLAN ${quoted(text)} is not one number from 1 to ${MAX_VLAN}: leave it empty for no tag`);
}
