import type { Address } from '@linkvet/config';
import type { FabricView } from '@linkvet/fabric';
import { discoveryPayloadOffset } from '@linkvet/lldp';
import { encode, typeOf, xidOf, type AsyncConfig, type PacketInSummary, type PortDesc } from '@linkvet/openflow';
import type { DiscoveryFrames } from '@linkvet/token';
import type { Addresses } from '../switch/addresses.ts';
import { isOwnCookie } from '../switch/ownership.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Wire } from '../wire/wire.ts';
import { Dialer, type DialerNeeds } from './dialer.ts';
import { Gate, type GateNeeds } from './gate.ts';
import { Pacing, type PacingNeeds } from './pacing.ts';
import { Requests, type SwitchSide } from './requests.ts';
import { Role } from './role.ts';
import { Transactions } from './transactions.ts';

/** With this much unread by the controller, Packet-Ins are shed. Discovery goes last, since links depend on it. */
const SHED_ABOVE_BYTES = { traffic: 256 * 1024, discovery: 1024 * 1024 };

const REASON_OFFSET = { packetIn: 14, portStatus: 8, flowRemoved: 18 };
const PACKET_IN_COOKIE_OFFSET = 16;
const FLOW_REMOVED_COOKIE_OFFSET = 8;
const PORT_STATUS_PORT_OFFSET = 16;
const PORT_MODIFIED = 2;

type Needs = DialerNeeds &
  GateNeeds &
  PacingNeeds &
  SwitchSide & {
    addresses: Pick<Addresses, 'isSourceOf'>;
    frames: Pick<DiscoveryFrames, 'looksOwn'>;
    fabric: Pick<FabricView, 'switches'>;
  };

/** Stands between one switch and the operator's controller, which sees the switch as if linkvet were not there. */
export class Guard {
  readonly gate: Gate;
  private readonly needs: Needs;
  private readonly role = new Role();
  private readonly transactions = new Transactions();
  private controller: { wire: Wire; requests: Requests } | undefined;
  /** The latest port-status of each port that a flap has. */
  private readonly heldStatus = new WeakMap<SwitchPort, Buffer>();

  constructor(needs: Needs, address: Address) {
    this.needs = needs;
    this.gate = new Gate(needs, (raw) => this.passDiscovery(raw));
    const { gate, role, transactions } = this;
    const forRequests = { ...needs, gate, role, transactions, pacing: new Pacing(needs, transactions) };
    new Dialer(needs, address, {
      connected: (wire) => (this.controller = { wire, requests: new Requests(forRequests, wire) }),
      message: (raw) => this.controller?.requests.take(raw),
      disconnected: () => {
        this.controller = undefined;
        this.transactions.forgetAll();
        this.role.reset();
      },
    }).start();
  }

  /** Gives false for linkvet's own frames, which are not the guard's to deal with. */
  takePacketIn(raw: Buffer, packet: PacketInSummary, receivedAt: number): boolean {
    const { addresses, frames, fabric } = this.needs;
    const offset = discoveryPayloadOffset(packet.data);
    if (addresses.isSourceOf(packet.data) || (offset !== undefined && frames.looksOwn(packet.data, offset)))
      return false;
    const port = this.needs.ports.get(packet.inPort ?? 0);
    if (offset === undefined) {
      if (!port || !this.isQuarantined(port)) this.passPacketIn(raw, SHED_ABOVE_BYTES.traffic);
    } else if (port) this.gate.arrived(port, raw, packet, receivedAt);
    else if (fabric.policy.monitor) this.passDiscovery(raw);
    return true;
  }

  /** Takes any other message of the switch that does not answer linkvet. It must be well formed. */
  take(raw: Buffer): void {
    const type = typeOf(raw);
    if (type === 'port-status') return this.takePortStatus(raw);
    if (type === 'flow-removed') {
      if (!isOwnCookie(raw.readBigUInt64BE(FLOW_REMOVED_COOKIE_OFFSET))) this.announce('flowRemoved', raw);
      return;
    }
    // Extensions, such as flow monitors, also speak unasked.
    const message = type === 'opaque' && xidOf(raw) === 0 ? raw : this.transactions.reply(raw);
    if (message) this.send(message);
  }

  /** Called when a port that no flap has may have changed. Of a flap, the controller hears only how it ended. */
  portSettled(port: SwitchPort): void {
    const held = this.heldStatus.get(port);
    this.heldStatus.delete(port);
    if (held) this.announce('portStatus', held);
    if (port.status !== 'up') this.gate.portFell(port);
  }

  /** A switch that does not report a port's return would leave the controller with half of linkvet's flap. */
  portChangedUnreported(port: SwitchPort, desc: PortDesc): void {
    if (port.isReserved) this.takePortStatus(encode({ type: 'port-status', reason: 'modify', desc }, 0));
  }

  private takePortStatus(raw: Buffer): void {
    const port = this.needs.ports.get(raw.readUInt32BE(PORT_STATUS_PORT_OFFSET));
    if (port?.isReserved && !port.isFlapAnnounced && raw[REASON_OFFSET.portStatus] === PORT_MODIFIED) {
      this.heldStatus.set(port, Buffer.from(raw));
      return;
    }
    if (port) this.heldStatus.delete(port);
    this.announce('portStatus', raw);
  }

  /** A rule of the controller can tie with the block on the switch. */
  private isQuarantined({ blockedUntil, ref }: SwitchPort): boolean {
    const { clock, fabric } = this.needs;
    if (blockedUntil === 0 || blockedUntil <= clock.now()) return false;
    const blocks = fabric.switches.get(ref.dpid)?.rules?.blocks ?? [];
    return blocks.some(({ port, scope }) => port === ref.port && scope === 'port');
  }

  /** linkvet's trap takes frames before the controller's rule can, and Faucet ignores a Packet-In with another's cookie. */
  private passDiscovery(raw: Buffer): void {
    if (this.controller && isOwnCookie(raw.readBigUInt64BE(PACKET_IN_COOKIE_OFFSET)))
      raw.writeBigUInt64BE(this.controller.requests.discoveryCookie, PACKET_IN_COOKIE_OFFSET);
    this.passPacketIn(raw, SHED_ABOVE_BYTES.discovery);
  }

  private passPacketIn(raw: Buffer, shedAboveBytes: number): void {
    if (this.unreadBytes <= shedAboveBytes) this.announce('packetIn', raw);
    else this.needs.metrics.guardWithheld.inc({ cause: 'slow-controller' });
  }

  private announce(kind: keyof AsyncConfig, raw: Buffer): void {
    if (this.role.hears(kind, raw.readUInt8(REASON_OFFSET[kind]))) this.send(raw);
  }

  private send(raw: Buffer): void {
    // A message is a view of all that was read with it, which a copy lets go of while it waits.
    this.controller?.wire.write(this.unreadBytes > 0 ? Buffer.from(raw) : raw);
  }

  private get unreadBytes(): number {
    return this.controller?.wire.socket.writableLength ?? 0;
  }
}
