import type { Host } from './network.ts';
import type { Port } from './port.ts';

export const EtherType = { IPV4: 0x0800, ARP: 0x0806, VLAN: 0x8100, EXPERIMENT: 0x88b5, LLDP: 0x88cc } as const;
export const ETHERNET_HEADER_BYTES = 14;
export const VLAN_TAG_BYTES = 4;
const MIN_FRAME_BYTES = 60;
export const NEAREST_BRIDGE = '01:80:c2:00:00:0e';

export function macBytes(mac: string): Buffer {
  return Buffer.from(mac.replaceAll(':', ''), 'hex');
}

export function ipv4Bytes(address: string): Buffer {
  return Buffer.from(address.split('.').map(Number));
}

/** Padded to Ethernet's minimum. */
export function ethernetFrame(destination: string, source: string, etherType: number, payload: Buffer): Buffer {
  const frame = Buffer.alloc(Math.max(MIN_FRAME_BYTES, ETHERNET_HEADER_BYTES + payload.length));
  frame.set(macBytes(destination + source));
  frame.set(payload, frame.writeUInt16BE(etherType, 12));
  return frame;
}

export function isTagged(frame: Buffer): boolean {
  return frame.length >= ETHERNET_HEADER_BYTES + VLAN_TAG_BYTES && frame.readUInt16BE(12) === EtherType.VLAN;
}

export function payloadOffset(frame: Buffer): number {
  return ETHERNET_HEADER_BYTES + (isTagged(frame) ? VLAN_TAG_BYTES : 0);
}

/** The type of the payload, behind a VLAN tag if there is one. */
export function etherTypeOf(frame: Buffer): number {
  return frame.readUInt16BE(payloadOffset(frame) - 2);
}

export function isLldp(frame: Buffer): boolean {
  return etherTypeOf(frame) === EtherType.LLDP;
}

export function isAddressedTo(frame: Buffer, mac: string): boolean {
  return frame.subarray(0, 6).equals(macBytes(mac));
}

/** What Ryu and os-ken would send out of `claimed`. Nothing in it is secret. */
export function ryuDiscoveryFrame(sourceMac: string, claimed: Port): Buffer {
  const portNumber = Buffer.alloc(4);
  portNumber.writeUInt32BE(claimed.port);
  return lldpFrame(sourceMac, tlv(1, [7], `dpid:${claimed.dpid}`), tlv(2, [2], portNumber), tlv(3, [0, 120]));
}

/** What an ordinary agent such as lldpd sends: its MAC address as chassis and port, and the host's name. */
export function agentFrame({ mac, name }: Host): Buffer {
  return lldpFrame(mac, tlv(1, [4], macBytes(mac)), tlv(2, [3], macBytes(mac)), tlv(3, [0, 120]), tlv(5, name));
}

// The lab writes its own LLDP, so that a fault in linkvet's codec cannot cancel out in a test.
function lldpFrame(sourceMac: string, ...tlvs: Buffer[]): Buffer {
  return ethernetFrame(NEAREST_BRIDGE, sourceMac, EtherType.LLDP, Buffer.concat([...tlvs, tlv(0)]));
}

function tlv(type: number, ...parts: (Buffer | string | number[])[]): Buffer {
  const value = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from([(type << 1) | (value.length >> 8), value.length & 0xff]), value]);
}

/** Fills in the Internet checksum of `bytes`, which lies at `checksumOffset` within them. */
export function setChecksum(bytes: Buffer, checksumOffset: number): void {
  bytes.writeUInt16BE(0, checksumOffset);
  let sum = bytes.reduce((total, byte, index) => total + (index % 2 === 0 ? byte << 8 : byte), 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  bytes.writeUInt16BE(~sum & 0xffff, checksumOffset);
}
