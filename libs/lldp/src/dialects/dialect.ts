import type { Identifier } from '../lldp.ts';
import type { OrganisationTlv, Tlv } from '../tlv.ts';

/** What controllers look at. Most do not mind the order of TLVs or a broken last one, so this does not either. */
export interface DiscoveryFields {
  chassisId: Identifier | undefined;
  portId: Identifier | undefined;
  tlvs: Tlv[];
  organisationTlvs: OrganisationTlv[];
}

/** A frame is in a dialect when both numbers can be read from it. */
export interface Reading {
  dpid: bigint | undefined;
  port: bigint | undefined;
}

export type Dialect = (fields: DiscoveryFields) => Reading | undefined;

/** Accepts what Python's `int` accepts in ASCII, since a forger may write a number in any of those ways. */
export function parseNumber(text: Buffer | string | undefined, radix: 10 | 16): bigint | undefined {
  const shape = radix === 10 ? /^\+?(\d+(?:_\d+)*)$/ : /^\+?(?:0x_?)?([\da-f]+(?:_[\da-f]+)*)$/i;
  const digits = text?.toString().trim().match(shape)?.[1]?.replaceAll('_', '');
  return digits === undefined ? undefined : BigInt(radix === 10 ? digits : `0x${digits}`);
}

export function binaryNumber(bytes: Buffer | undefined, sizeBytes: number): bigint | undefined {
  return bytes?.length === sizeBytes ? BigInt(`0x${bytes.toString('hex')}`) : undefined;
}

/** For where only its length marks a number: the name `switch01` is also eight bytes, and `eth0` four. */
export function binaryUnlessText(bytes: Buffer | undefined, sizeBytes: number): bigint | undefined {
  return bytes?.every((byte) => byte >= 0x20 && byte < 0x7f) ? undefined : binaryNumber(bytes, sizeBytes);
}

export function afterPrefix(prefix: string, text: Buffer | string | undefined): string | undefined {
  const whole = text?.toString();
  return whole?.startsWith(prefix) ? whole.slice(prefix.length) : undefined;
}
