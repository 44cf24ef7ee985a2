import { setTimeout as sleep } from 'node:timers/promises';
import {
  ETHERNET_HEADER_BYTES,
  ethernetFrame,
  EtherType,
  etherTypeOf,
  ipv4Bytes,
  isAddressedTo,
  macBytes,
  setChecksum,
} from '../frames.ts';
import type { Wire } from '../hosts/wire.ts';
import { IPV4_CHECKSUM_OFFSET } from './rewrite.ts';

const BROADCAST = 'ff:ff:ff:ff:ff:ff';
const ARP_FOR_IPV4 = Buffer.from('000108000604', 'hex');
const Arp = { REQUEST: 1, REPLY: 2 } as const;
const Echo = { REPLY: 0, REQUEST: 8 } as const;
/** An IPv4 header for eight bytes of ICMP, up to the addresses. */
const ICMP_HEADER_START = Buffer.from('4500001c0000400040010000', 'hex');
const ICMP = 1;
/** An ARP message and a bare echo happen to be equally long. */
const MESSAGE_BYTES = 28;
const REPLY_WAIT_MS = 1000;
const POLL_MS = 2;

/** Just enough ARP and ICMP for simulated hosts to ping each other. */
export class IpStack {
  readonly #wire: Wire;
  readonly #mac: string;
  readonly #ip: Buffer;
  readonly #neighbours = new Map<string, string>();
  readonly #repliesByPing = new Map<number, Set<number>>();
  #lastPing = 0;

  constructor(wire: Wire, mac: string, ip: string) {
    this.#wire = wire;
    this.#mac = mac;
    this.#ip = ipv4Bytes(ip);
    wire.listen((frame) => this.#receive(frame));
  }

  async ping(ip: string, count: number, intervalMs: number): Promise<number> {
    const id = (this.#lastPing = (this.#lastPing + 1) & 0xffff);
    const replies = new Set<number>();
    this.#repliesByPing.set(id, replies);
    if (!this.#neighbours.has(ip)) this.#sendArp(Arp.REQUEST, BROADCAST, ipv4Bytes(ip));
    await waitFor(() => this.#neighbours.has(ip));
    const mac = this.#neighbours.get(ip);
    for (let sequence = 0; mac && sequence < count; sequence++) {
      if (sequence > 0) await sleep(intervalMs);
      this.#sendEcho(Echo.REQUEST, mac, ipv4Bytes(ip), id * 0x10000 + sequence);
    }
    await waitFor(() => !mac || replies.size === count);
    this.#repliesByPing.delete(id);
    return replies.size;
  }

  #receive(frame: Buffer): void {
    const message = frame.subarray(ETHERNET_HEADER_BYTES);
    if (message.length < MESSAGE_BYTES || !(isAddressedTo(frame, this.#mac) || isAddressedTo(frame, BROADCAST))) return;
    const sender = frame.toString('hex', 6, 12);
    if (etherTypeOf(frame) === EtherType.ARP && this.#ip.equals(message.subarray(24, 28))) {
      this.#neighbours.set(message.subarray(14, 18).join('.'), sender);
      if (message[7] === Arp.REQUEST) this.#sendArp(Arp.REPLY, sender, message.subarray(14, 18));
    } else if (
      etherTypeOf(frame) === EtherType.IPV4 &&
      message[9] === ICMP &&
      this.#ip.equals(message.subarray(16, 20))
    ) {
      if (message[20] === Echo.REQUEST)
        this.#sendEcho(Echo.REPLY, sender, message.subarray(12, 16), message.readUInt32BE(24));
      if (message[20] === Echo.REPLY) this.#repliesByPing.get(message.readUInt16BE(24))?.add(message.readUInt16BE(26));
    }
  }

  #sendArp(operation: number, mac: string, ip: Buffer): void {
    const message = Buffer.concat([
      ARP_FOR_IPV4,
      Buffer.from([0, operation]),
      macBytes(this.#mac),
      this.#ip,
      macBytes(mac),
      ip,
    ]);
    this.#wire.send(ethernetFrame(mac, this.#mac, EtherType.ARP, message));
  }

  #sendEcho(type: number, mac: string, ip: Buffer, idAndSequence: number): void {
    const header = Buffer.concat([ICMP_HEADER_START, this.#ip, ip]);
    const echo = Buffer.alloc(8);
    echo.writeUInt8(type);
    echo.writeUInt32BE(idAndSequence, 4);
    setChecksum(header, IPV4_CHECKSUM_OFFSET);
    setChecksum(echo, 2);
    this.#wire.send(ethernetFrame(mac, this.#mac, EtherType.IPV4, Buffer.concat([header, echo])));
  }
}

async function waitFor(isDone: () => boolean): Promise<void> {
  for (let waitedMs = 0; waitedMs < REPLY_WAIT_MS && !isDone(); waitedMs += POLL_MS) await sleep(POLL_MS);
}
