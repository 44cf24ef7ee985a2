import { randomId } from '@linkvet/bus';
import { MAX_PORT } from '@linkvet/events';
import { decode, describeError, GroupTypeBit, peekPacketIn, Port, PortState, typeOf } from '@linkvet/openflow';
import type { FeaturesReply, PortDesc, PortStatus } from '@linkvet/openflow';
import { Discovery } from '../discovery/discovery.ts';
import { takeFrame } from '../discovery/intake.ts';
import type { Edge } from '../edge.ts';
import { Guard } from '../guard/guard.ts';
import type { Channel } from '../openflow/channel.ts';
import type { Greeting } from '../openflow/handshake.ts';
import { certifiedDpids, peerOf } from '../openflow/listener.ts';
import { isOwnCookie } from '../openflow/ownership.ts';
import { troubleOf } from '../trouble.ts';
import { Bouncer } from './bouncer.ts';
import { FailoverGroups } from './failover-groups.ts';
import { FlowReader } from './flow-reader.ts';
import { StandingRules } from './standing-rules.ts';
import { statusOf, SwitchPort } from './switch-port.ts';

/** Keeps `switch.connected` within the default payload limit of NATS. */
const MAX_PORTS = 8_192;

/** One switch, from its admission until its connection closes. */
export class Session {
  readonly edge: Edge;
  readonly dpid: string;
  readonly channel: Channel;
  readonly features: FeaturesReply;
  readonly hasGroups: boolean;
  readonly hasFastFailover: boolean;
  readonly ports = new Map<number, SwitchPort>();
  readonly rules = new StandingRules(this);
  readonly groups = new FailoverGroups(this);
  readonly flows = new FlowReader(this);
  readonly discovery = new Discovery(this);
  readonly bouncer = new Bouncer(this);
  /** Aborts when the connection closes. */
  readonly signal: AbortSignal;
  /** Changes with each announcement, which tells the arbiter that it may have missed something. */
  id = randomId();
  announcedAt = 0;
  packetIns = 0;
  guard: Guard | undefined;
  private readonly greeting: Greeting;
  private readonly closing = new AbortController();
  private reportsLiveness: boolean;

  constructor(edge: Edge, greeting: Greeting) {
    this.edge = edge;
    this.greeting = greeting;
    this.channel = greeting.channel;
    this.features = greeting.features;
    this.dpid = greeting.features.dpid;
    this.signal = this.closing.signal;
    this.hasGroups = Boolean((greeting.groups?.types ?? 0) & GroupTypeBit.ALL);
    this.hasFastFailover = Boolean((greeting.groups?.types ?? 0) & GroupTypeBit.FAST_FAILOVER);
    this.reportsLiveness =
      greeting.ports.some(({ state }) => state & PortState.LIVE) ||
      edge.fabric.switches.get(this.dpid)?.features.liveness === true;
    for (const desc of greeting.ports) this.addPort(desc);
  }

  /** Announces the switch and begins to listen to it. */
  open(): void {
    this.announce();
    if (this.edge.guarded) this.guard = new Guard(this, this.edge.guarded);
    this.channel.listener = {
      message: (raw, receivedAt) => this.receive(raw, receivedAt),
      closed: (cause, malformed) => this.closed(cause, malformed),
    };
    for (const raw of this.greeting.early.splice(0)) this.channel.wire.deliver(raw);
  }

  announce(): void {
    const { ports, description } = this.greeting;
    const { socket } = this.channel.wire;
    this.id = randomId();
    this.announcedAt = this.edge.bus.clock.now();
    for (const port of this.ports.values()) if (!port.flapLease) port.reported = port.describe();
    this.edge.reporter.report({
      type: 'switch.connected',
      data: {
        dpid: this.dpid,
        session: this.id,
        edge: this.edge.id,
        address: peerOf(socket),
        name: ports.find(({ port }) => port === Port.LOCAL)?.name || null,
        description: [description?.manufacturer, description?.hardware, description?.software]
          .filter(Boolean)
          .join(', '),
        features: {
          groups: this.hasGroups,
          fastFailover: this.hasFastFailover,
          liveness:
            this.reportsLiveness || ([...this.ports.values()].some(({ status }) => status === 'up') ? false : null),
          tls: certifiedDpids(socket) !== undefined,
        },
        ports: [...this.ports.values()].map(({ reported }) => reported),
      },
    });
  }

  /** Runs work that nobody waits for. A Trouble in it is expected; anything else is logged as a fault. */
  background(work: Promise<unknown>): void {
    work.catch(troubleOf).catch((err: unknown) => this.edge.log.error({ err, dpid: this.dpid }, 'a task failed'));
  }

  /** Tells the log of a change, unless a flap has the port. */
  reportPort(port: SwitchPort): void {
    const [before, now] = [port.reported, port.describe()];
    if (port.flapLease || this.signal.aborted) return;
    this.guard?.portSettled(port);
    if (before.status === now.status && before.name === now.name && before.mac === now.mac) return;
    port.reported = now;
    this.edge.reporter.report({ type: 'port.changed', data: { dpid: this.dpid, ...now } });
    if (now.status === 'up' && before.status !== 'up') this.discovery.portCameUp(port);
  }

  updatePort(desc: PortDesc, isGone = false): void {
    if (desc.state & PortState.LIVE) this.reportsLiveness = true;
    let port = this.ports.get(desc.port);
    if (!port && !isGone && (port = this.addPort(desc))) port.status = port.reported.status = 'gone';
    if (!port) return;
    port.update(desc, isGone ? 'gone' : statusOf(desc, this.reportsLiveness));
    if (isGone) {
      clearTimeout(port.flapLease);
      port.flapLease = undefined;
      this.ports.delete(desc.port);
    }
    this.reportPort(port);
  }

  private addPort(desc: PortDesc): SwitchPort | undefined {
    if (desc.port === 0 || desc.port > MAX_PORT) return undefined;
    if (this.ports.size >= MAX_PORTS)
      return void this.edge.log.warn({ dpid: this.dpid }, `ignoring ports beyond ${MAX_PORTS}`);
    const ref = { dpid: this.dpid, port: desc.port };
    const port = new SwitchPort(ref, this.edge.addresses.of(ref), desc, statusOf(desc, this.reportsLiveness));
    this.ports.set(desc.port, port);
    return port;
  }

  private receive(raw: Buffer, receivedAt: number): void {
    const type = typeOf(raw);
    if (type === 'packet-in') return this.packetIn(raw, receivedAt);
    if (type !== 'port-status' && type !== 'flow-removed' && type !== 'error') return this.guard?.take(raw);
    const message = decode(raw);
    this.guard?.take(raw);
    if (message.type === 'port-status') this.portStatus(message);
    if (message.type === 'flow-removed' && isOwnCookie(message.cookie)) this.rules.removed(message);
    if (message.type === 'error')
      this.edge.log.debug({ dpid: this.dpid, error: describeError(message) }, 'the switch sent an error');
  }

  private portStatus({ desc, reason }: PortStatus): void {
    this.updatePort(desc, reason === 'delete');
  }

  private packetIn(raw: Buffer, receivedAt: number): void {
    this.packetIns++;
    const packet = peekPacketIn(raw);
    if (this.guard?.takePacketIn(raw, packet, receivedAt)) return;
    const port = this.ports.get(packet.inPort ?? 0);
    if (port && !this.bouncer.take(port, packet, receivedAt)) takeFrame(this, port, packet, receivedAt);
  }

  private closed(cause: string, malformed: boolean): void {
    const { log, metrics, reporter } = this.edge;
    this.closing.abort();
    for (const port of this.ports.values()) {
      clearTimeout(port.flapLease);
      clearTimeout(port.restoreTimer);
      port.update(port.desc, 'gone');
    }
    if (malformed) metrics.connectionsRefused.inc({ cause: 'malformed' });
    log[malformed ? 'warn' : 'info']({ dpid: this.dpid, cause }, 'switch disconnected');
    reporter.report({
      type: 'switch.disconnected',
      data: { dpid: this.dpid, session: this.id, cause: cause.slice(0, 512) },
    });
  }
}
