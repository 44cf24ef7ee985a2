import { VLAN_PRESENT, type Match } from '@linkvet/openflow';
import { EtherType, etherTypeOf, ipv4Bytes, isTagged, payloadOffset } from '../frames.ts';
import { refuse } from './refusal.ts';

const IPV4_HEADER_BYTES = 20;
const IPV6 = 0x86dd;
const UDP = 17;

export interface Packet {
  readonly frame: Buffer;
  readonly inPort: number;
}

/** Where the IPv4 header starts, if the frame has a whole one. */
export function ipv4Offset(frame: Buffer): number | undefined {
  const offset = payloadOffset(frame);
  return etherTypeOf(frame) === EtherType.IPV4 && frame.length >= offset + IPV4_HEADER_BYTES ? offset : undefined;
}

export function ipv4HeaderBytes(frame: Buffer, offset: number): number {
  return Math.max(IPV4_HEADER_BYTES, (frame.readUInt8(offset) & 0xf) * 4);
}

function readIpv4(frame: Buffer, at: number, sizeBytes: number): number | undefined {
  const offset = ipv4Offset(frame);
  return offset === undefined || offset + at + sizeBytes > frame.length
    ? undefined
    : frame.readUIntBE(offset + at, sizeBytes);
}

function readUdp(frame: Buffer, at: number): number | undefined {
  const offset = ipv4Offset(frame);
  return offset === undefined ? undefined : readIpv4(frame, ipv4HeaderBytes(frame, offset) + at, 2);
}

interface Field {
  readonly name: Exclude<keyof Match, 'other'>;
  readonly maskName?: Exclude<keyof Match, 'other'>;
  readonly bits: number;
  read(packet: Packet): number | undefined;
}

const FIELDS: readonly Field[] = [
  { name: 'inPort', bits: 32, read: ({ inPort }) => inPort },
  { name: 'ethType', bits: 16, read: ({ frame }) => etherTypeOf(frame) },
  { name: 'ethDst', maskName: 'ethDstMask', bits: 48, read: ({ frame }) => frame.readUIntBE(0, 6) },
  { name: 'ethSrc', maskName: 'ethSrcMask', bits: 48, read: ({ frame }) => frame.readUIntBE(6, 6) },
  {
    name: 'vlanVid',
    maskName: 'vlanVidMask',
    bits: 13,
    read: ({ frame }) => (isTagged(frame) ? VLAN_PRESENT | (frame.readUInt16BE(14) & 0xfff) : 0),
  },
  { name: 'ipProto', bits: 8, read: ({ frame }) => readIpv4(frame, 9, 1) },
  { name: 'ipv4Src', maskName: 'ipv4SrcMask', bits: 32, read: ({ frame }) => readIpv4(frame, 12, 4) },
  { name: 'ipv4Dst', maskName: 'ipv4DstMask', bits: 32, read: ({ frame }) => readIpv4(frame, 16, 4) },
  { name: 'udpSrc', bits: 16, read: ({ frame }) => readUdp(frame, 0) },
  { name: 'udpDst', bits: 16, read: ({ frame }) => readUdp(frame, 2) },
];

interface Term {
  readonly field: Field;
  readonly value: number;
  readonly mask: number;
}

/** A match as numbers, with the bits that it ignores cleared, so that equal matches look equal. */
export type Pattern = readonly Term[];

export function compile(match: Match): Pattern {
  if (match.other) refuse('bad-match', 'bad-field');
  const lacksPrerequisite =
    ((match.ipv4Src ?? match.ipv4Dst) !== undefined && match.ethType !== EtherType.IPV4) ||
    (match.ipProto !== undefined && !isIp(match)) ||
    ((match.udpSrc ?? match.udpDst) !== undefined && match.ipProto !== UDP);
  if (lacksPrerequisite) refuse('bad-match', 'bad-prerequisite');
  return FIELDS.flatMap((field) => {
    const value = match[field.name];
    if (value === undefined) return [];
    const allBits = 2 ** field.bits - 1;
    const mask = and(toNumber((field.maskName && match[field.maskName]) ?? allBits), allBits);
    return mask === 0 ? [] : [{ field, value: and(toNumber(value), mask), mask }];
  });
}

export function isIp({ ethType }: Match): boolean {
  return ethType === EtherType.IPV4 || ethType === IPV6;
}

export function matches(pattern: Pattern, packet: Packet): boolean {
  return pattern.every(({ field, value, mask }) => {
    const found = field.read(packet);
    return found !== undefined && and(found, mask) === value;
  });
}

/** Whether every frame that `narrow` matches is also matched by `wide`. */
export function covers(wide: Pattern, narrow: Pattern): boolean {
  return wide.every(({ field, value, mask }) =>
    narrow.some((term) => term.field === field && and(term.mask, mask) === mask && and(term.value, mask) === value),
  );
}

export function overlaps(one: Pattern, other: Pattern): boolean {
  return one.every(({ field, value, mask }) =>
    other.every((term) => term.field !== field || and(term.value, mask) === and(value, term.mask)),
  );
}

export function haveSameMasks(one: Pattern, other: Pattern): boolean {
  return (
    one.length === other.length &&
    one.every(({ field, mask }, at) => other[at]?.field === field && other[at].mask === mask)
  );
}

export function hashOfPattern(pattern: Pattern): number {
  return pattern.reduce((hash, { value }) => mix(hash, value), 0);
}

/** Equals the hash of each pattern that has these masks and matches the packet. */
export function hashOfPacket(masks: Pattern, packet: Packet): number {
  return masks.reduce((hash, { field, mask }) => mix(hash, and(field.read(packet) ?? 0, mask)), 0);
}

function mix(hash: number, value: number): number {
  return Math.imul(Math.imul(hash ^ (value / 2 ** 32), 0x85ebca6b) ^ value, 0xc2b2ae35);
}

function toNumber(value: string | number): number {
  if (typeof value === 'number') return value;
  return value.includes(':') ? parseInt(value.replaceAll(':', ''), 16) : ipv4Bytes(value).readUInt32BE();
}

/** `&` for up to 48 bits. */
function and(a: number, b: number): number {
  return ((a / 2 ** 32) & (b / 2 ** 32)) * 2 ** 32 + ((a & b) >>> 0);
}
