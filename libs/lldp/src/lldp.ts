import { encodeEthernet, EtherType, NEAREST_BRIDGE, type EthernetFrame } from './ethernet.ts';
import { readTlvs, TlvType, writeTlvs, type Tlv } from './tlv.ts';

export const ChassisIdSubtype = { MAC: 4, NETWORK_ADDRESS: 5, INTERFACE_NAME: 6, LOCAL: 7 } as const;
export const PortIdSubtype = { COMPONENT: 2, MAC: 3, NETWORK_ADDRESS: 4, INTERFACE_NAME: 5, LOCAL: 7 } as const;

export interface Identifier {
  subtype: number;
  id: Buffer;
}

export interface Lldp {
  chassisId: Identifier;
  portId: Identifier;
  ttlSeconds: number;
  /** The optional TLVs in wire order, without End. */
  tlvs: Tlv[];
}

export type LldpResult = { ok: true; lldp: Lldp } | { ok: false; reason: string };

/** Unless told otherwise, a frame is untagged LLDP to the nearest bridge. */
export type Envelope = Pick<EthernetFrame, 'source'> & Partial<Omit<EthernetFrame, 'payload'>>;

/** Takes a whole LLDP or BDDP frame, tagged or not. Never throws. Buffers in the result are views of `frame`. */
export function decodeLldp(frame: Buffer): LldpResult {
  const { tlvs, fault } = readTlvs(frame);
  if (fault) return { ok: false, reason: fault };
  const [first, second, third, ...optional] = tlvs;
  const chassisId = first?.type === TlvType.CHASSIS_ID && readIdentifier(first.value);
  if (!chassisId) return { ok: false, reason: 'the first TLV is not a chassis id' };
  const portId = second?.type === TlvType.PORT_ID && readIdentifier(second.value);
  if (!portId) return { ok: false, reason: 'the second TLV is not a port id' };
  if (third?.type !== TlvType.TTL || third.value.length < 2) {
    return { ok: false, reason: 'the third TLV is not a time to live' };
  }
  return { ok: true, lldp: { chassisId, portId, ttlSeconds: third.value.readUInt16BE(0), tlvs: optional } };
}

/** Gives a whole frame. Throws a RangeError for a value that does not fit. */
export function encodeLldp({ chassisId, portId, ttlSeconds, tlvs }: Lldp, envelope: Envelope): Buffer {
  const { source, destination = NEAREST_BRIDGE, tags = [], etherType = EtherType.LLDP } = envelope;
  const ttl = Buffer.alloc(2);
  ttl.writeUInt16BE(ttlSeconds);
  const payload = writeTlvs([
    { type: TlvType.CHASSIS_ID, value: writeIdentifier(chassisId) },
    { type: TlvType.PORT_ID, value: writeIdentifier(portId) },
    { type: TlvType.TTL, value: ttl },
    ...tlvs,
  ]);
  return encodeEthernet({ destination, source, tags, etherType, payload });
}

export function readIdentifier(value: Buffer | undefined): Identifier | undefined {
  return value && value.length >= 2 ? { subtype: value.readUInt8(0), id: value.subarray(1) } : undefined;
}

function writeIdentifier({ subtype, id }: Identifier): Buffer {
  if (id.length === 0) throw new RangeError('A chassis id or port id cannot be empty');
  const value = Buffer.alloc(1 + id.length);
  id.copy(value, value.writeUInt8(subtype));
  return value;
}
