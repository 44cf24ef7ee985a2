import { quoted } from '@linkvet/text';
import type { Draft } from '../draft.ts';
import { EntryError } from '../findings.ts';
import { explicitDpid, readDpid, refuseDestroyedDpid } from './dpid.ts';
import type { Field } from './field.ts';
import { readName } from './name.ts';

/** For formats that name devices: a name, unless it is plainly a dpid. */
export function readDevice(field: Field): string {
  const name = readName(field.text, 'switch');
  refuseDestroyedDpid(field);
  return explicitDpid(name) ?? name;
}

/** For linkvet's own `switch`, where a bare number is a dpid unless it is marked as text or is a listed name. */
export function readSwitch(field: Field, draft: Draft): string {
  const isNumber = field.notation !== 'text' && /^(\d+|0[\da-f]+)$/i.test(field.text);
  return draft.dpidOf(field.text) ?? (isNumber ? readDpid(field, draft.bareDpids) : readDevice(field));
}

/** For a column headed `dpid`, which takes names too, as long as they cannot be hex. */
export function readDpidOrName(field: Field, draft: Draft): string {
  const { text } = field;
  if (!/^[\da-f]+$/i.test(text) || draft.dpidOf(text) !== undefined) return readSwitch(field, draft);
  if (/^[a-f].{0,14}$/i.test(text) && draft.bareDpids !== 'hex') {
    throw new EntryError(
      `${quoted(text)} is ambiguous: for a dpid write 0x${text} or pass --bare-dpids hex, ` +
        'and for a name head the columns a_switch and b_switch',
    );
  }
  return readDpid(field, draft.bareDpids);
}
