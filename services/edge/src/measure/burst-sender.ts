import { PRIORITY } from '@linkvet/events';
import { encodeEthernet, formatMac } from '@linkvet/lldp';
import { flowMod, output, packetOut } from '@linkvet/openflow';
import { timeoutSeconds } from '../switch/flow-mods.ts';
import { COOKIE } from '../switch/ownership.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Channel } from '../wire/channel.ts';

/** IEEE 802: for local experiments. */
const ETH_TYPE_BURST = 0x88b5;

/** One switch's side of the bursts that `correlation` asks for. */
export class BurstSender {
  private readonly channel: Pick<Channel, 'insist'>;

  constructor(channel: Pick<Channel, 'insist'>) {
    this.channel = channel;
  }

  /** Bursts end at the far switch, so that they reach no host and no controller. */
  async sink(port: SwitchPort, durationMs: number): Promise<void> {
    const match = { inPort: port.ref.port, ethType: ETH_TYPE_BURST };
    const hardTimeoutSeconds = timeoutSeconds(durationMs);
    await this.channel.insist([flowMod({ cookie: COOKIE.probe, priority: PRIORITY.probe, match, hardTimeoutSeconds })]);
  }

  async send(port: SwitchPort, frames: number): Promise<void> {
    const frame = encodeEthernet({
      destination: '06:00:00:00:00:00',
      source: formatMac(port.address),
      tags: [],
      etherType: ETH_TYPE_BURST,
      payload: Buffer.alloc(0),
    });
    port.countOwn(frames, frame.length);
    await this.channel.insist(Array.from({ length: frames }, () => packetOut([output(port.ref.port)], frame)));
  }
}
