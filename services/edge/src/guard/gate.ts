import { setTimeout as sleep } from 'node:timers/promises';
import { otherEnd, samePort, type Port } from '@linkvet/events';
import { recogniseDialects } from '@linkvet/lldp';
import { NO_BUFFER, peekPacketIn, type PacketInSummary, type PacketOut } from '@linkvet/openflow';
import { Allowance } from '../discovery/allowance.ts';
import { takeFrame } from '../discovery/intake.ts';
import type { Session } from '../switch/session.ts';
import type { SwitchPort } from '../switch/switch-port.ts';
import { troubleOf } from '../trouble.ts';
import { departuresOf } from './departures.ts';
import { bare, MAX_FRAME_BYTES, SentFrames, type BareFrame } from './sent-frames.ts';

const BUFFER_ID_OFFSET = 8;
const OTHER_EDGE_TIMEOUT_MS = 1_000;

class GatedPort {
  readonly sent = new SentFrames();
  /** Bounds the questions to another edge. */
  readonly questions = new Allowance(40, 20);
  /** The last Packet-In that was kept from the controller. As text, it holds on to no larger buffer. */
  withheld: string | undefined;
  /** The last frame that another edge vouched for. */
  vouched: BareFrame | undefined;
  /** The port went down after its link was verified. The arbiter may not have heard yet. */
  isInDoubt: boolean;

  /** A port that was removed and added again is a new one here, and has changed. */
  constructor({ changes }: SwitchPort) {
    this.isInDoubt = changes > 0;
  }
}

/** Lets a discovery frame through to the controller only if the controller sent it over a verified link. */
export class Gate {
  private readonly session: Session;
  private readonly pass: (packetIn: Buffer) => void;
  private readonly ports = new WeakMap<SwitchPort, GatedPort>();

  constructor(session: Session, pass: (packetIn: Buffer) => void) {
    this.session = session;
    this.pass = pass;
  }

  noteSent(packetOut: PacketOut): void {
    const { ports } = this.session;
    for (const departure of departuresOf(packetOut, () => [...ports.keys()])) {
      const port = ports.get(departure.port);
      if (!port) continue;
      this.at(port).sent.add(bare(departure.frame), performance.now());
      if (port.status === 'up') port.countOwn(1, departure.frame.length);
    }
  }

  /** Whether the controller sent this frame out of `port`. */
  claim(port: SwitchPort, frame: BareFrame, isTruncated: boolean): boolean {
    return this.at(port).sent.claim(frame, isTruncated, performance.now());
  }

  /** Takes a discovery frame that is not linkvet's. One that is not genuine goes on to the verifiers. */
  arrived(port: SwitchPort, raw: Buffer, packet: PacketInSummary, receivedAt: number): void {
    const { session } = this;
    const { monitor } = session.edge.fabric.policy;
    // Discovery is no traffic that a flap would interrupt.
    port.countOwn(1, packet.totalLength);
    if (monitor) this.pass(raw);
    const settle = (isGenuine: boolean): void => {
      if (!isGenuine) takeFrame(session, port, packet, receivedAt);
      if (monitor) return;
      if (isGenuine) this.pass(raw);
      else this.withhold(port, raw);
    };
    const isGenuine = this.judge(port, packet);
    if (typeof isGenuine === 'boolean') settle(isGenuine);
    else session.background(isGenuine.then(settle));
  }

  portFell(port: SwitchPort): void {
    this.at(port).isInDoubt = true;
  }

  /** The controller learns of the link now, rather than at its next round of discovery. */
  async linkVerified(port: SwitchPort): Promise<void> {
    const gated = this.at(port);
    const { withheld } = gated;
    gated.isInDoubt = false;
    gated.vouched = gated.withheld = undefined;
    if (withheld === undefined) return;
    const raw = Buffer.from(withheld, 'latin1');
    // The switch has long since used the buffer for another frame.
    raw.writeUInt32BE(NO_BUFFER, BUFFER_ID_OFFSET);
    if (await this.judge(port, peekPacketIn(raw))) this.pass(raw);
  }

  private withhold(port: SwitchPort, raw: Buffer): void {
    this.session.edge.metrics.guardWithheld.inc({ cause: 'unverified' });
    if (raw.length <= MAX_FRAME_BYTES) this.at(port).withheld = raw.toString('latin1');
  }

  /** Waits only for another edge, so that frames otherwise keep their order. */
  private judge(port: SwitchPort, { data, totalLength }: PacketInSummary): boolean | Promise<boolean> {
    const peer = data.length <= MAX_FRAME_BYTES ? this.peerOf(port) : undefined;
    if (!peer) return false;
    const isTruncated = totalLength > data.length;
    const far = this.session.edge.sessions.get(peer.dpid);
    if (!far) return this.at(port).questions.spend(performance.now()) && this.askFarEdge(port, peer, data, isTruncated);
    const farPort = far.ports.get(peer.port);
    return farPort !== undefined && far.guard?.gate.claim(farPort, bare(data), isTruncated) === true;
  }

  private async askFarEdge(port: SwitchPort, peer: Port, data: Buffer, isTruncated: boolean): Promise<boolean> {
    const gated = this.at(port);
    const frame = bare(data);
    const asking = this.session.edge.reach.port(peer).claimGuardedFrame(frame, isTruncated);
    const answer = await Promise.race([
      asking.catch((error: unknown) => void troubleOf(error)),
      sleep(OTHER_EDGE_TIMEOUT_MS, undefined, { ref: false }),
    ]);
    if (!this.peerOf(port)) return false;
    if (answer === true) gated.vouched = frame;
    // Without the bus, a frame passes if it can only tell the controller of the link that is verified.
    return answer ?? (frame === gated.vouched || namesOnly(peer, data));
  }

  private peerOf(port: SwitchPort): Port | undefined {
    const { fabric, bus } = this.session.edge;
    const link = fabric.links.verifiedAt(port.ref);
    if (!link || this.at(port).isInDoubt || port.blockedUntil > bus.clock.now()) return undefined;
    return otherEnd(link, port.ref);
  }

  private at(port: SwitchPort): GatedPort {
    let gated = this.ports.get(port);
    if (!gated) this.ports.set(port, (gated = new GatedPort(port)));
    return gated;
  }
}

function namesOnly(origin: Port, frame: Buffer): boolean {
  const claims = recogniseDialects(frame);
  return claims.length > 0 && claims.every((claim) => samePort(claim, origin));
}
