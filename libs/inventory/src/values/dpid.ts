import { isDpid } from '@linkvet/events';
import { quoted } from '@linkvet/text';
import { EntryError } from '../findings.ts';
import { isReformattedNumber, type Field } from './field.ts';
import { readName } from './name.ts';

/** How to read a dpid that is only digits, such as `10`. */
export type BareDpids = 'hex' | 'decimal';

const MAX_DPID = 2n ** 64n - 1n;
const PREFIXED_HEX = /^(?:0x|of:|dpid:)([\da-f]+)$/;
const OPENDAYLIGHT = /^openflow:(\d+)$/;
const OCTETS = /^[\da-f]{2}(?:(?:[:-][\da-f]{2}){5}|(?:[:-][\da-f]{2}){7})$/;
// POX writes the top 16 bits last, in decimal.
const POX = /^((?:[\da-f]{2}-){5}[\da-f]{2})\|(\d+)$/;
const MEANT_AS_DPID = /^(?:0x|of:|dpid:|openflow:|(?:[\da-f]{2}:){4}|(?:[\da-f]{2}-){5}|0{8})/;

/** The dpid in a spelling that can mean nothing else. A near miss is an error, so that a typo is not a name. */
export function explicitDpid(written: string): string | undefined {
  const text = written.toLowerCase();
  if (isDpid(text)) return text;
  const value = explicitValue(text);
  if (value !== undefined) return toDpid(value, written);
  if (MEANT_AS_DPID.test(text)) throw notADpid(written);
  return undefined;
}

/** Reads a field that has to be a dpid. */
export function readDpid(field: Field, bareDpids: BareDpids | undefined): string {
  const text = readName(field.text, 'dpid');
  refuseDestroyedDpid(field);
  if (/^\d+$/.test(text)) return readDigits(field, bareDpids);
  if (/^[\da-f]{1,15}$/i.test(text)) return readShortHex(text, bareDpids);
  const dpid = explicitDpid(text);
  if (dpid === undefined) throw notADpid(text);
  return dpid;
}

export function refuseDestroyedDpid(field: Field): void {
  if (!isReformattedNumber(field) && !(field.notation !== 'text' && /^\d+[.,]0+$/.test(field.text))) return;
  throw new EntryError(
    `${quoted(field.text)} is a dpid that a spreadsheet has destroyed by making a number of it: ` +
      'enter it again with 0x in front',
  );
}

function explicitValue(text: string): bigint | undefined {
  const hex = OCTETS.test(text) ? text.replace(/[:-]/g, '') : PREFIXED_HEX.exec(text)?.[1];
  if (hex !== undefined) return BigInt(`0x${hex}`);
  const decimal = OPENDAYLIGHT.exec(text)?.[1];
  if (decimal !== undefined) return BigInt(decimal);
  const [, low, high] = POX.exec(text) ?? [];
  if (low === undefined || high === undefined) return undefined;
  return (BigInt(high) << 48n) | BigInt(`0x${low.replaceAll('-', '')}`);
}

function readDigits({ text, notation }: Field, bareDpids: BareDpids | undefined): string {
  const isPadded = text.startsWith('0');
  const isInteger = notation === 'plain' && !isPadded;
  const mayBeDecimal = isInteger || (notation === 'cell' && !isPadded && bareDpids === 'decimal');
  if (text.length === 16 && !mayBeDecimal) return text;

  const [decimal, hex] = [BigInt(text), BigInt(`0x${text}`)];
  const radix = bareDpids ?? (decimal === hex || (isInteger && text.length !== 16) ? 'decimal' : undefined);
  if (radix) return toDpid(radix === 'hex' ? hex : decimal, text);
  const cause = notation === 'cell' ? ' (spreadsheets strip leading zeros)' : '';
  throw new EntryError(
    `the dpid ${quoted(text)} is ambiguous: it is 0x${hex.toString(16)} if hex${cause} and ` +
      `0x${decimal.toString(16)} if decimal. Write it with 0x, or pass --bare-dpids hex or --bare-dpids decimal`,
  );
}

function readShortHex(text: string, bareDpids: BareDpids | undefined): string {
  if (bareDpids === 'decimal') throw new EntryError(`the dpid ${quoted(text)} is not decimal: write 0x${text}`);
  if (bareDpids === undefined && /^[1-9]\d*e\d+$/i.test(text)) {
    throw new EntryError(
      `the dpid ${quoted(text)} is ambiguous: it may be hex, or an exponent from a spreadsheet. ` +
        'Write it with 0x, or pass --bare-dpids hex',
    );
  }
  return toDpid(BigInt(`0x${text}`), text);
}

function toDpid(value: bigint, written: string): string {
  if (value > MAX_DPID) throw new EntryError(`the dpid ${quoted(written)} does not fit in 64 bits`);
  return value.toString(16).padStart(16, '0');
}

function notADpid(text: string): EntryError {
  return new EntryError(`${quoted(text)} is not a dpid: write 16 hex digits, or a form such as 0x1a`);
}
