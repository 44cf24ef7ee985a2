import { requireBetween, type Activities, type Activity, type Bounded, type Paced } from '../activities.ts';
import type { Backend } from '../backend.ts';
import { agentFrame, ETHERNET_HEADER_BYTES, ethernetFrame } from '../frames.ts';
import type { Behaviour } from './behaviour.ts';
import type { Host } from '../network.ts';

const MAX_FRAME_BYTES = 1518;
/** One that neither linkvet nor the lab's attacks use. */
const STREAM_ETHER_TYPE = 0x88b7;

export interface Capture extends Activity {
  /** Grows as frames arrive. */
  readonly frames: readonly Buffer[];
}

/** What honest hosts and equipment do. */
export class Hosts {
  readonly #backend: Backend;
  readonly #activities: Activities;

  constructor(backend: Backend, activities: Activities) {
    this.#backend = backend;
    this.#activities = activities;
  }

  async send(host: Host, ...frames: Buffer[]): Promise<void> {
    for (const { length } of frames) requireBetween("A frame's length", length, ETHERNET_HEADER_BYTES, MAX_FRAME_BYTES);
    await (await this.#run({}, { kind: 'send', host, frames })).stop();
  }

  /** Keeps the frames that the switch sends to the host. */
  async capture(host: Host, { maxFrames = 10_000, ...bound }: Bounded & { maxFrames?: number } = {}): Promise<Capture> {
    const frames: Buffer[] = [];
    return { ...(await this.#run(bound, { kind: 'capture', host, maxFrames }, (frame) => frames.push(frame))), frames };
  }

  runLldpAgent(host: Host, { intervalMs = 1000, ...bound }: Paced = {}): Promise<Activity> {
    return this.#run(bound, { kind: 'repeat', host, frame: agentFrame(host), intervalMs });
  }

  /** Sends ordinary broadcasts at an even pace. */
  async stream(host: Host, { perSecond = 100, ...bound }: Bounded & { perSecond?: number } = {}): Promise<Activity> {
    requireBetween('perSecond', perSecond, 1, 20_000);
    const frame = ethernetFrame('ff:ff:ff:ff:ff:ff', host.mac, STREAM_ETHER_TYPE, Buffer.alloc(0));
    return this.#run(bound, { kind: 'flood', host, frame, perSecond });
  }

  /** Sends every frame back where it came from, like a loopback plug or a hairpin bridge. */
  reflect(host: Host, bound: Bounded = {}): Promise<Activity> {
    return this.#run(bound, { kind: 'relay', host, peer: host, delayMs: 0, lldpOnly: false });
  }

  /** Gives the number of replies. Both hosts need an `ip`, and the switches must carry ARP as well. */
  async ping(from: Host, to: Host, { count = 1, intervalMs = 10 } = {}): Promise<number> {
    if (from.ip === undefined || to.ip === undefined) throw new Error(`Give ${from.name} and ${to.name} an ip to ping`);
    requireBetween('count', count, 1, 10_000);
    requireBetween('intervalMs', intervalMs, 1, 60_000 / count);
    return this.#backend.ping(from, to.ip, count, intervalMs);
  }

  #run(bound: Bounded, behaviour: Behaviour, onCapture?: (frame: Buffer) => void): Promise<Activity> {
    return this.#activities.start(bound, () => this.#backend.runOnHosts(behaviour, onCapture));
  }
}
