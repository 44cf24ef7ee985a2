import { portKey, type Port, type PortReport, type PortStatus } from '@linkvet/events';
import { PortConfig, PortState, type PortDesc } from '@linkvet/openflow';
import { Signal } from './signal.ts';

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
  desc: PortDesc;
  status: PortStatus;
  /** What the log last heard. It trails `status` during a flap. */
  reported: PortReport;
  /** Counts changes of status, so that a procedure can tell that one happened meanwhile. */
  changes = 0;
  cameUpAt = -Infinity;
  blockedUntil = 0;
  /** While a flap has the port, its changes are part of the flap and not reported. */
  isReserved = false;
  /** linkvet's own share of the port's counters, both directions added up. */
  readonly ownTraffic = { packets: 0, bytes: 0 };

  constructor(ref: Port, address: Buffer, desc: PortDesc, status: PortStatus) {
    this.ref = ref;
    this.key = portKey(ref);
    this.address = address;
    this.desc = desc;
    this.status = status;
    this.reported = this.describe();
  }

  describe(): PortReport {
    return { port: this.ref.port, name: this.desc.name, mac: this.desc.mac, status: this.status };
  }

  update(desc: PortDesc, status: PortStatus): void {
    this.desc = desc;
    if (status === this.status) return;
    this.status = status;
    this.changes++;
    if (status === 'up' && !this.isReserved) this.cameUpAt = performance.now();
    this.changed.raise();
  }

  countOwn(packets: number, sizeBytes: number): void {
    this.ownTraffic.packets += packets;
    this.ownTraffic.bytes += packets * sizeBytes;
  }
}
