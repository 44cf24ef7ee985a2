import { portKey, type Port, type PortLimit, type PortReport, type PortStatus } from '@linkvet/events';
import { PortConfig, PortState, type PortDesc, type PortMod } from '@linkvet/openflow';
import { Signal } from './signal.ts';

export interface Volume {
  packets: number;
  bytes: number;
}

export interface Counts {
  sent: Volume;
  received: Volume;
}

/** A switch that never sets LIVE is not saying that its ports are dead. */
export function statusOf({ config, state }: PortDesc, reportsLiveness: boolean): PortStatus {
  if (config & PortConfig.PORT_DOWN) return 'shut';
  if (state & PortState.LINK_DOWN) return 'no-carrier';
  return reportsLiveness && !(state & PortState.LIVE) ? 'not-live' : 'up';
}

/** One port of a connected switch, as the edge knows it this instant. */
export class SwitchPort {
  readonly ref: Port;
  readonly key: string;
  /** The source address of the frames that linkvet sends from it. */
  readonly address: Buffer;
  readonly changed = new Signal();
  /** See `PerPort`. */
  readonly states = new Map<object, unknown>();
  desc: PortDesc;
  status: PortStatus;
  /** What the log last heard. It trails `status` during a flap. */
  reported: PortReport;
  /** Counts changes of status, so that a procedure can tell that one happened meanwhile. */
  changes = 0;
  /** Counts those that shut it, whoever did. */
  shutdowns = 0;
  /** Counts those that took its carrier. */
  carrierLosses = 0;
  /** The losses that it had in a storm while it was taken for down, until the log is told. */
  foldedLosses = 0;
  packetIns = 0;
  /** When a discovery frame last left it, on the clock of the bus. */
  sentAt = -Infinity;
  blockedUntil = 0;
  /** It is on a link that is kept from the guarded controller, and carries nothing. */
  isIsolated = false;
  /** While a flap has the port, its changes are part of the flap and not reported. */
  isReserved = false;
  /** The guarded controller hears of the flap that has it. */
  isFlapAnnounced = false;
  /** How many samples of its traffic are being taken. No train leaves meanwhile, since one under way would pass for use. */
  samplings = 0;
  /** It was told to go down, and did not. */
  cannotShut = false;
  /** Its switch reaches linkvet by it. */
  isInBand = false;
  /** linkvet's own share of the port's counters. */
  readonly own: Counts = { sent: { packets: 0, bytes: 0 }, received: { packets: 0, bytes: 0 } };

  constructor(ref: Port, address: Buffer, desc: PortDesc, status: PortStatus) {
    this.ref = ref;
    this.key = portKey(ref);
    this.address = address;
    this.desc = desc;
    this.status = status;
    this.reported = this.describe();
  }

  get limits(): PortLimit[] {
    const { config, state } = this.desc;
    const limits: PortLimit[] = [];
    if (config & PortConfig.NO_FWD) limits.push('no-forward');
    if (config & PortConfig.NO_RECV) limits.push('no-receive');
    if (config & PortConfig.NO_PACKET_IN) limits.push('no-packet-in');
    if (state & PortState.BLOCKED) limits.push('blocked');
    if (this.cannotShut) limits.push('cannot-shut');
    if (this.isInBand) limits.push('in-band');
    return limits;
  }

  describe(): PortReport {
    return { port: this.ref.port, name: this.desc.name, mac: this.desc.mac, status: this.status };
  }

  update(desc: PortDesc, status: PortStatus): void {
    this.desc = desc;
    if (status === this.status) return;
    this.status = status;
    this.changes++;
    if (status === 'shut') this.shutdowns++;
    if (status === 'no-carrier') this.carrierLosses++;
    this.changed.raise();
  }

  countOwn(way: keyof Counts, packets: number, bytes: number): void {
    this.own[way].packets += packets;
    this.own[way].bytes += bytes;
  }
}

export function portMod({ desc }: SwitchPort, config: number): PortMod {
  return { type: 'port-mod', port: desc.port, mac: desc.mac, config, mask: PortConfig.PORT_DOWN, advertise: 0 };
}
