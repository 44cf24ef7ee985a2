import { formatMac } from './ethernet.ts';
import { ChassisIdSubtype, PortIdSubtype, type Identifier, type Lldp } from './lldp.ts';
import { findTlv, TlvType } from './tlv.ts';

/** Short and printable, but chosen by the sender: a page or a spreadsheet must still escape them. */
export interface Neighbour {
  chassisId: string;
  portId: string;
  systemName?: string;
}

/** In UTF-16 code units, as `length` counts. */
export const MAX_NEIGHBOUR_TEXT_LENGTH = 128;
const IPV4_FAMILY = 1;
// Controls, direction overrides, line breaks and bytes that were not UTF-8. The list of unassigned code points is
// left out because it changes with the version of Node, and replay must not.
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Co}\p{Zl}\p{Zp}\uFFFD]/gu;

export function describeNeighbour({ chassisId, portId, tlvs }: Lldp): Neighbour {
  const name = findTlv(tlvs, TlvType.SYSTEM_NAME);
  const systemName = name && shorten(asText(name).replace(UNPRINTABLE, '?'));
  return {
    chassisId: shorten(describeIdentifier(chassisId, ChassisIdSubtype)),
    portId: shorten(describeIdentifier(portId, PortIdSubtype)),
    ...(systemName && { systemName }),
  };
}

function describeIdentifier({ subtype, id }: Identifier, subtypes: { MAC: number; NETWORK_ADDRESS: number }): string {
  if (subtype === subtypes.MAC && id.length === 6) return formatMac(id);
  if (subtype === subtypes.NETWORK_ADDRESS && id.length === 5 && id[0] === IPV4_FAMILY) return id.subarray(1).join('.');
  const text = asText(id);
  return text !== '' && text.search(UNPRINTABLE) < 0 ? text : `0x${id.toString('hex')}`;
}

/** Some agents send the terminator of a C string. */
function asText(bytes: Buffer): string {
  return bytes.toString('utf8', 0, bytes.at(-1) === 0 ? bytes.length - 1 : bytes.length);
}

function shorten(text: string): string {
  if (text.length <= MAX_NEIGHBOUR_TEXT_LENGTH) return text;
  const withoutHalfCharacter = text.slice(0, MAX_NEIGHBOUR_TEXT_LENGTH - 1).replace(/\p{Cs}$/u, '');
  return `${withoutHalfCharacter}…`;
}
