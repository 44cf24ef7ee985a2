// Frames are shared between ports and connections, so each of these gives a changed copy.
import type { Match } from '@linkvet/openflow';
import { ETHERNET_HEADER_BYTES, isTagged, setChecksum, VLAN_TAG_BYTES } from '../frames.ts';
import { ipv4HeaderBytes, ipv4Offset } from './match.ts';

const ADDRESSES_BYTES = 12;
const TTL_OFFSET = 8;
export const IPV4_CHECKSUM_OFFSET = 10;

/** Gives nothing if the TTL has run out. */
export function decrementTtl(frame: Buffer): Buffer | undefined {
  const offset = ipv4Offset(frame);
  if (offset === undefined) return frame;
  const ttl = frame.readUInt8(offset + TTL_OFFSET);
  if (ttl <= 1) return undefined;
  const copy = Buffer.from(frame);
  copy.writeUInt8(ttl - 1, offset + TTL_OFFSET);
  setChecksum(copy.subarray(offset, offset + ipv4HeaderBytes(copy, offset)), IPV4_CHECKSUM_OFFSET);
  return copy;
}

export function pushVlan(frame: Buffer, etherType: number): Buffer {
  const tag = Buffer.alloc(VLAN_TAG_BYTES);
  tag.writeUInt16BE(etherType);
  return Buffer.concat([frame.subarray(0, ADDRESSES_BYTES), tag, frame.subarray(ADDRESSES_BYTES)]);
}

export function popVlan(frame: Buffer): Buffer {
  if (!isTagged(frame)) return frame;
  return Buffer.concat([frame.subarray(0, ADDRESSES_BYTES), frame.subarray(ADDRESSES_BYTES + VLAN_TAG_BYTES)]);
}

export function canSet({ ethDst, ethSrc, vlanVid }: Match): boolean {
  return (ethDst ?? ethSrc ?? vlanVid) !== undefined;
}

export function setField(frame: Buffer, { ethDst, ethSrc, vlanVid }: Match): Buffer {
  const copy = Buffer.from(frame);
  if (ethDst !== undefined) copy.write(ethDst.replaceAll(':', ''), 0, 'hex');
  if (ethSrc !== undefined) copy.write(ethSrc.replaceAll(':', ''), 6, 'hex');
  if (vlanVid !== undefined && isTagged(copy)) {
    copy.writeUInt16BE((copy.readUInt16BE(ETHERNET_HEADER_BYTES) & 0xf000) | (vlanVid & 0xfff), ETHERNET_HEADER_BYTES);
  }
  return copy;
}
