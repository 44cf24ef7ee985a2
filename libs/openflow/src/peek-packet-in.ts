import { openBody } from './decode.ts';
import { typeOf } from './header.ts';
import { packetInReason, type PacketIn } from './messages/packet.ts';
import { enterMatch, OXM_BASIC_CLASS } from './structures/match.ts';
import type { Reader } from './wire/reader.ts';

export interface PacketInSummary extends Omit<PacketIn, 'type' | 'match'> {
  /** Undefined if the switch left it out, against the specification. */
  inPort: number | undefined;
}

/** Class, field 0, no mask, four bytes. */
const IN_PORT_HEADER = OXM_BASIC_CLASS * 0x10000 + 4;

/** A packet-in without the cost of decoding its match. `data` is a view of `raw`. Throws only MalformedMessage. */
export function peekPacketIn(raw: Buffer): PacketInSummary {
  const body = openBody(raw);
  if (typeOf(raw) !== 'packet-in') throw body.malformed('is not a packet-in');
  const bufferId = body.uint(4);
  const totalLength = body.uint(2);
  const reason = packetInReason.read(body);
  const tableId = body.uint(1);
  const cookie = body.uint64();
  const inPort = findInPort(enterMatch(body));
  body.skip(2);
  return { bufferId, totalLength, reason, tableId, cookie, inPort, data: body.take(body.remainingBytes) };
}

function findInPort(fields: Reader): number | undefined {
  while (fields.remainingBytes > 0) {
    const header = fields.uint(4);
    if (header === IN_PORT_HEADER) return fields.uint(4);
    fields.skip(header & 0xff);
  }
  return undefined;
}
