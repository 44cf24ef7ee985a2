import { randomInt } from 'node:crypto';
import { ChassisIdSubtype, encodeLldp, formatMac, PortIdSubtype } from '@linkvet/lldp';
import { output, packetOut, Port, type PacketInSummary, type PacketOut } from '@linkvet/openflow';
import type { Channel } from '../wire/channel.ts';
import { InFlight } from '../wire/in-flight.ts';
import { ETH_TYPE_TEST } from './ownership.ts';
import type { SwitchPort } from './port.ts';

const SERIAL = { start: 17, end: 25 };
const SYSTEM_DESCRIPTION_TLV = 6;
/** Makes a marker as long as a discovery frame. */
const PADDING = Buffer.alloc(66, 'marker ');
const WAIT_MS = 1_000;

export interface Returned {
  tookUs: number;
  condition: 'whole' | 'truncated' | 'spoiled';
}

interface Awaited {
  frame: Buffer;
  sentAt: number;
  settle(returned: Returned | undefined): void;
}

/**
 * A marker is a frame that a switch is told to send straight back. It is the control for every measurement:
 * it shows whether Packet-Outs and Packet-Ins are getting through just then, and how long they take.
 */
export class Markers {
  /** How many have not come back. */
  lost = 0;
  private readonly channel: Pick<Channel, 'send' | 'wire' | 'afterWaiting'>;
  private readonly address: Buffer;
  private readonly template: Buffer;
  private readonly awaited = new InFlight<string, Awaited>();
  private serial = randomInt(2 ** 32);

  constructor(channel: Pick<Channel, 'send' | 'wire' | 'afterWaiting'>, address: Buffer) {
    this.channel = channel;
    this.address = address;
    this.template = encodeLldp(
      {
        chassisId: { subtype: ChassisIdSubtype.LOCAL, id: Buffer.alloc(SERIAL.end - SERIAL.start, '0') },
        portId: { subtype: PortIdSubtype.LOCAL, id: Buffer.from('0') },
        ttlSeconds: 0,
        tlvs: [{ type: SYSTEM_DESCRIPTION_TLV, value: PADDING }],
      },
      { source: formatMac(address) },
    );
  }

  get source(): string {
    return formatMac(this.address);
  }

  /** For trying whether the switch accepts one. */
  get sample(): PacketOut {
    return packetOut([output(Port.CONTROLLER)], this.template);
  }

  /** Undefined if it does not come back. With `port`, it shares the queue and the fate of frames that enter there. */
  send(port?: SwitchPort): Promise<Returned | undefined> {
    return this.sendTo(Port.CONTROLLER, port);
  }

  /** It comes back only if a rule sends it back. */
  sendThroughTables(port?: SwitchPort): Promise<Returned | undefined> {
    return this.sendTo(Port.TABLE, port);
  }

  private sendTo(target: number, port: SwitchPort | undefined): Promise<Returned | undefined> {
    this.serial = (this.serial + 1) % 2 ** 32;
    const name = this.serial.toString(16).padStart(SERIAL.end - SERIAL.start, '0');
    const frame = Buffer.from(this.template);
    frame.write(name, SERIAL.start, 'latin1');
    // The port's own LLDP agent would take LLDP. Other controllers flood no frame that is addressed to its source.
    if (port) frame.fill(this.address, 0, 6).writeUInt16BE(ETH_TYPE_TEST, 12);
    return new Promise((resolve) => {
      const settle = (returned: Returned | undefined): void => {
        if (!this.awaited.delete(name)) return;
        cancel();
        if (!returned) this.lost++;
        resolve(returned);
      };
      const cancel = this.channel.afterWaiting(WAIT_MS, () => settle(undefined));
      this.channel.send({ ...packetOut([output(target)], frame), inPort: port?.ref.port ?? Port.CONTROLLER });
      this.awaited.set(name, { frame, sentAt: performance.now(), settle });
      this.channel.wire.flush();
    });
  }

  /** Whether the packet is a marker that is being waited for. */
  take({ data, totalLength }: PacketInSummary, receivedAt: number): boolean {
    const awaited = !this.awaited.isEmpty && this.awaited.get(data.toString('latin1', SERIAL.start, SERIAL.end));
    if (!awaited) return false;
    const { frame, sentAt, settle } = awaited;
    const isCut = data.length < frame.length || totalLength > data.length;
    const condition = frame.equals(data.subarray(0, frame.length)) ? 'whole' : isCut ? 'truncated' : 'spoiled';
    settle({ tookUs: Math.round(1000 * (receivedAt - sentAt)), condition });
    return true;
  }
}
