import { formatMac } from '@linkvet/lldp';

export const ETH_TYPE_IPV4 = 0x0800;
export const FULL_PROBE_BYTES = 1514;
/** For a link whose MTU is below 1500, such as a tunnel. */
export const SMALL_PROBE_BYTES = 128;

const IP_START = 14;
const IP_HEADER_BYTES = 20;
const NAME_BYTES = 6;
/** RFC 3692: for experiments. The addresses are those of RFC 5737, for documentation, which nobody routes. */
const IP_PROTOCOL = 253;
const IP_ADDRESSES = Buffer.from([192, 0, 2, 1, 192, 0, 2, 2]);

function checksum(header: Buffer): number {
  let sum = 0;
  for (let offset = 0; offset < header.length; offset += 2) sum += header.readUInt16BE(offset);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return ~sum & 0xffff;
}

/** A probe is IPv4 because a switch can count its bounces only in the TTL. */
export function buildProbe(destination: Buffer, source: Buffer, sizeBytes: number, train: number, ttl: number): Buffer {
  const frame = Buffer.alloc(sizeBytes);
  destination.copy(frame);
  source.copy(frame, 6);
  frame.writeUInt16BE(ETH_TYPE_IPV4, 12);
  const ip = frame.subarray(IP_START, IP_START + IP_HEADER_BYTES);
  ip.writeUInt8(0x45);
  ip.writeUInt16BE(sizeBytes - IP_START, 2);
  ip.writeUInt16BE(train, 4);
  ip.writeUInt8(ttl, 8);
  ip.writeUInt8(IP_PROTOCOL, 9);
  IP_ADDRESSES.copy(ip, 12);
  ip.writeUInt16BE(checksum(ip), 10);
  // The probe's name, again, since a copy has lost its destination address.
  destination.copy(frame, IP_START + IP_HEADER_BYTES);
  return frame;
}

export function readProbe(frame: Buffer): { probe: string; train: number; ttl: number } | undefined {
  // Equipment on the link may add a tag or two.
  const start = [IP_START, IP_START + 4, IP_START + 8].find(
    (offset) => frame.length >= offset + IP_HEADER_BYTES && frame.readUInt16BE(offset - 2) === ETH_TYPE_IPV4,
  );
  if (start === undefined) return undefined;
  const name = frame.subarray(start + IP_HEADER_BYTES, start + IP_HEADER_BYTES + NAME_BYTES);
  return { probe: formatMac(name), train: frame.readUInt16BE(start + 4), ttl: frame.readUInt8(start + 8) };
}
