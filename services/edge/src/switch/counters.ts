import { setTimeout as sleep } from 'node:timers/promises';
import { COUNTER_UNAVAILABLE, Port, type PortStats } from '@linkvet/openflow';
import type { Channel } from '../wire/channel.ts';
import { OperationFailed } from '../wire/failure.ts';
import type { SwitchPort } from './port.ts';
import type { Ports } from './ports.ts';

const SAMPLE_MS = 1_000;
/** A BFD packet is 66 bytes, or 70 with the checksum. At 10 ms each way, 200 pass in a second. */
const BFD = { minBytes: 65, maxBytes: 72, maxPacketsPerSecond: 400 };

/** What a port has carried besides linkvet's own frames. */
export interface Traffic {
  packets: number;
  bytes: number;
  receivedPackets: number;
  /** On the clock of the edge that read it. */
  readAt: number;
}

/** Reads the port counters of one switch. */
export class Counters {
  private readonly channel: Pick<Channel, 'request'>;
  private readonly ports: Pick<Ports, 'get'>;

  constructor(channel: Pick<Channel, 'request'>, ports: Pick<Ports, 'get'>) {
    this.channel = channel;
    this.ports = ports;
  }

  private async readStats(port: number): Promise<PortStats[]> {
    return (await this.channel.request({ type: 'port-stats-request', port }, 'port-stats-reply')).entries;
  }

  async readTraffic(port: SwitchPort): Promise<Traffic> {
    const stats = (await this.readStats(port.ref.port)).find((entry) => entry.port === port.ref.port);
    if (!stats || stats.rxPackets === COUNTER_UNAVAILABLE)
      throw new OperationFailed(`The switch keeps no counters for ${port.key}`);
    return {
      packets: Number(stats.rxPackets + stats.txPackets) - port.ownTraffic.packets,
      bytes: Number(stats.rxBytes + stats.txBytes) - port.ownTraffic.bytes,
      receivedPackets: Number(stats.rxPackets),
      readAt: performance.now(),
    };
  }

  /** Packets a second, leaving out the keep-alives of BFD. A port that has hardly ever carried any is not watched. */
  async measureTraffic(port: SwitchPort, negligiblePackets: number): Promise<number> {
    const before = await this.readTraffic(port);
    if (Math.abs(before.packets) <= negligiblePackets) return 0;
    await sleep(SAMPLE_MS);
    const after = await this.readTraffic(port);
    const packets = Math.max(after.packets - before.packets, 0);
    const perSecond = (1000 * packets) / (after.readAt - before.readAt);
    const meanBytes = (after.bytes - before.bytes) / packets;
    const isEven = Math.abs((after.receivedPackets - before.receivedPackets) / packets - 0.5) < 0.25;
    const isBfd =
      isEven && meanBytes >= BFD.minBytes && meanBytes <= BFD.maxBytes && perSecond <= BFD.maxPacketsPerSecond;
    return isBfd ? 0 : perSecond;
  }

  async readReceived(): Promise<[port: number, packets: number][]> {
    const stats = await this.readStats(Port.ANY);
    return stats.filter(({ port }) => this.ports.get(port)).map(({ port, rxPackets }) => [port, Number(rxPackets)]);
  }
}
