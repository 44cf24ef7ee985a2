import { PortConfig, PortState, type PortDesc, type PortStats, type PortStatus } from '@linkvet/openflow';
import type { AdminListener } from '../backend.ts';
import { ETHERNET_HEADER_BYTES, payloadOffset } from '../frames.ts';
import type { Dpid } from '../port.ts';
import type { Quirks } from '../quirks.ts';
import { Counter, durationSince } from './counter.ts';
import type { Attachment, Medium } from './medium.ts';

const MTU_BYTES = 1500;
const BFD_DETECT_INTERVALS = 3;
const TEN_GIGABIT_COPPER = (1 << 6) | (1 << 11);
const SPEED_KBPS = 10_000_000;

export function fitsCable(frame: Buffer): boolean {
  return frame.length >= ETHERNET_HEADER_BYTES && frame.length <= payloadOffset(frame) + MTU_BYTES;
}

/** What a port needs of its switch. */
export interface PortOwner {
  readonly dpid: Dpid;
  readonly quirks: Quirks;
  readonly passesFrames: boolean;
  readonly onAdminChange: AdminListener;
  forward(frame: Buffer, inPort: number): void;
  broadcast(message: PortStatus): void;
}

export class SimPort implements Attachment {
  readonly number: number;
  readonly mac: string;
  far: Attachment | undefined;
  isPlugged = true;
  lossShare = 0;
  bfdIntervalMs: number | undefined;
  readonly #switch: PortOwner;
  readonly #medium: Medium;
  readonly #name: string;
  #config = 0;
  #traffic = freshTraffic();
  #isBfdUp = false;
  #bfdTimer: NodeJS.Timeout | undefined;
  #reported = '';

  constructor(owner: PortOwner, medium: Medium, { port, name, mac }: Pick<PortDesc, 'port' | 'name' | 'mac'>) {
    this.#switch = owner;
    this.#medium = medium;
    this.number = port;
    this.#name = name;
    this.mac = mac;
  }

  get config(): number {
    return this.#config;
  }

  get isAdminUp(): boolean {
    return !(this.#config & PortConfig.PORT_DOWN);
  }

  get isLit(): boolean {
    return this.isAdminUp && this.isPlugged;
  }

  get hasCarrier(): boolean {
    return this.isLit && this.far?.isLit === true;
  }

  get isLive(): boolean {
    return this.hasCarrier && (this.bfdIntervalMs === undefined || this.#isBfdUp);
  }

  configure(config: number): void {
    const wasUp = this.isAdminUp;
    this.#config = config;
    this.refresh();
    if (wasUp !== this.isAdminUp) this.#switch.onAdminChange({ dpid: this.#switch.dpid, port: this.number }, !wasUp);
  }

  reset(): void {
    this.#traffic = freshTraffic();
    this.configure(0);
  }

  /** Call after any change to the port or its cable. Both ends report what has become different. */
  refresh(): void {
    this.#refreshEnd();
    if (this.far instanceof SimPort) this.far.#refreshEnd();
  }

  transmit(frame: Buffer): void {
    if (!this.far || !this.hasCarrier || this.#config & PortConfig.NO_FWD || !this.#switch.passesFrames) return;
    if (!fitsCable(frame)) return;
    this.#traffic.sent.count(frame);
    if (this.lossShare === 0 || this.#medium.random() >= this.lossShare) this.#medium.carry(this.far, frame);
  }

  receive(frame: Buffer): void {
    if (!this.hasCarrier || !this.#switch.passesFrames) return;
    this.#traffic.received.count(frame);
    if (!(this.#config & PortConfig.NO_RECV)) this.#switch.forward(frame, this.number);
  }

  describe(): PortDesc {
    return {
      port: this.number,
      mac: this.mac,
      name: this.#name,
      config: this.#config,
      state: this.#state(),
      currentFeatures: TEN_GIGABIT_COPPER,
      advertisedFeatures: 0,
      supportedFeatures: 0,
      peerFeatures: 0,
      currentSpeedKbps: SPEED_KBPS,
      maxSpeedKbps: SPEED_KBPS,
    };
  }

  stats(): PortStats {
    const { received, sent, sinceMs } = this.#traffic;
    return {
      port: this.number,
      rxPackets: BigInt(received.packets),
      txPackets: BigInt(sent.packets),
      rxBytes: BigInt(received.bytes),
      txBytes: BigInt(sent.bytes),
      ...{ rxDropped: 0n, txDropped: 0n, rxErrors: 0n, txErrors: 0n },
      ...{ rxFrameErrors: 0n, rxOverrunErrors: 0n, rxCrcErrors: 0n, collisions: 0n },
      ...durationSince(sinceMs),
    };
  }

  #state(): number {
    if (!this.hasCarrier) return PortState.LINK_DOWN;
    return this.isLive && !this.#switch.quirks.neverSetsLive ? PortState.LIVE : 0;
  }

  #refreshEnd(): void {
    this.#followBfd();
    const status = `${this.#config} ${this.#state()}`;
    if (status !== this.#reported)
      this.#switch.broadcast({ type: 'port-status', reason: 'modify', desc: this.describe() });
    this.#reported = status;
  }

  /** The session follows the cable's condition after a delay. No BFD frames are sent. */
  #followBfd(): void {
    clearTimeout(this.#bfdTimer);
    const { far, bfdIntervalMs } = this;
    if (bfdIntervalMs === undefined || !this.hasCarrier) return void (this.#isBfdUp = false);
    const hearsPeer = far instanceof SimPort && far.bfdIntervalMs !== undefined && far.lossShare < 1;
    if (hearsPeer === this.#isBfdUp) return;
    const settle = (): void => {
      this.#isBfdUp = hearsPeer;
      this.#refreshEnd();
    };
    this.#bfdTimer = setTimeout(settle, bfdIntervalMs * BFD_DETECT_INTERVALS).unref();
  }
}

function freshTraffic(): { received: Counter; sent: Counter; sinceMs: number } {
  return { received: new Counter(), sent: new Counter(), sinceMs: performance.now() };
}
