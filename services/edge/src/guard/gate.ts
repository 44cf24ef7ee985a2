import { setTimeout as sleep } from 'node:timers/promises';
import type { BusClock } from '@linkvet/bus';
import { otherEnd, samePort, type Port } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import { recogniseDialects } from '@linkvet/lldp';
import { NO_BUFFER, peekPacketIn, type PacketInSummary, type PacketOut } from '@linkvet/openflow';
import type { Metrics } from '@linkvet/telemetry';
import type { Intake } from '../discovery/intake.ts';
import { TokenBucket } from '../discovery/token-bucket.ts';
import { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Ports } from '../switch/ports.ts';
import { ignoreFailure, type Background } from '../wire/failure.ts';
import { departuresOf } from './departures.ts';
import { bare, MAX_FRAME_BYTES, SentFrames, type BareFrame } from './sent-frames.ts';

const BUFFER_ID_OFFSET = 8;
const OTHER_EDGE_TIMEOUT_MS = 1_000;

type Claim<Answer> = (frame: BareFrame, isTruncated: boolean) => Answer;

/** Asks the gate of another port whether the controller sent a frame out of it. Only another edge takes time. */
export type Claimant = { here: Claim<boolean> } | { elsewhere: Claim<Promise<unknown>> };

export interface GateNeeds {
  ports: Pick<Ports, 'get' | 'all'>;
  intake: Pick<Intake, 'take'>;
  claimantAt(port: Port): Claimant;
  fabric: Pick<FabricView, 'policy' | 'links'>;
  clock: Pick<BusClock, 'now'>;
  metrics: Pick<Metrics, 'guardWithheld'>;
  background: Background;
}

class GatedPort {
  readonly sent = new SentFrames();
  /** Bounds the questions to another edge. */
  readonly questions = new TokenBucket(40, 20);
  /** The last Packet-In that was kept from the controller. As text, it holds on to no larger buffer. */
  withheld: string | undefined;
  /** The last frame that another edge confirmed. */
  confirmed: BareFrame | undefined;
  /** The port went down after its link was verified. The arbiter may not have heard yet. */
  isInDoubt: boolean;

  /** A port that was removed and added again is a new one here, and has changed. */
  constructor({ changes }: SwitchPort) {
    this.isInDoubt = changes > 0;
  }
}

/** Lets a discovery frame through to the controller only if the controller sent it over a verified link. */
export class Gate {
  private readonly needs: GateNeeds;
  private readonly pass: (packetIn: Buffer) => void;
  private readonly gated = new PerPort((port) => new GatedPort(port));

  constructor(needs: GateNeeds, pass: (packetIn: Buffer) => void) {
    this.needs = needs;
    this.pass = pass;
  }

  noteSent(packetOut: PacketOut): void {
    const { ports } = this.needs;
    for (const departure of departuresOf(packetOut, () => ports.all().map(({ ref }) => ref.port))) {
      const port = ports.get(departure.port);
      if (!port) continue;
      this.gated.at(port).sent.add(bare(departure.frame), performance.now());
      if (port.status === 'up') port.countOwn('sent', 1, departure.frame.length);
    }
  }

  /** Whether the controller sent this frame out of `port`. */
  claim(port: SwitchPort, frame: BareFrame, isTruncated: boolean): boolean {
    return this.gated.at(port).sent.claim(frame, isTruncated, performance.now());
  }

  /** Takes a discovery frame that is not linkvet's. One that is not genuine goes on to the verifiers. */
  arrived(port: SwitchPort, raw: Buffer, packet: PacketInSummary, receivedAt: number): void {
    const { fabric, intake, background } = this.needs;
    const { monitor } = fabric.policy;
    // Discovery is no traffic that a flap would interrupt.
    port.countOwn('received', 1, packet.totalLength);
    if (monitor) this.pass(raw);
    const settle = (isGenuine: boolean): void => {
      if (!isGenuine) intake.take(port, packet, receivedAt);
      if (monitor) return;
      if (isGenuine) this.pass(raw);
      else this.withhold(port, raw);
    };
    const isGenuine = this.judge(port, packet);
    if (typeof isGenuine === 'boolean') settle(isGenuine);
    else background(isGenuine.then(settle));
  }

  portFell(port: SwitchPort): void {
    this.gated.at(port).isInDoubt = true;
  }

  /** The controller learns of the link now, rather than at its next round of discovery. */
  async linkVerified(port: SwitchPort): Promise<void> {
    const gated = this.gated.at(port);
    const { withheld } = gated;
    gated.isInDoubt = false;
    gated.confirmed = gated.withheld = undefined;
    if (withheld === undefined) return;
    const raw = Buffer.from(withheld, 'latin1');
    // The switch has long since used the buffer for another frame.
    raw.writeUInt32BE(NO_BUFFER, BUFFER_ID_OFFSET);
    if (await this.judge(port, peekPacketIn(raw))) this.pass(raw);
  }

  private withhold(port: SwitchPort, raw: Buffer): void {
    this.needs.metrics.guardWithheld.inc({ cause: 'unverified' });
    if (raw.length <= MAX_FRAME_BYTES) this.gated.at(port).withheld = raw.toString('latin1');
  }

  /** Waits only for another edge, so that frames otherwise keep their order. */
  private judge(port: SwitchPort, { data, totalLength }: PacketInSummary): boolean | Promise<boolean> {
    const peer = data.length <= MAX_FRAME_BYTES ? this.peerOf(port) : undefined;
    if (!peer) return false;
    const isTruncated = totalLength > data.length;
    const claimant = this.needs.claimantAt(peer);
    if ('here' in claimant) return claimant.here(bare(data), isTruncated);
    if (!this.gated.at(port).questions.spend(performance.now())) return false;
    return this.awaitFarEdge(port, peer, data, claimant.elsewhere(bare(data), isTruncated));
  }

  private async awaitFarEdge(port: SwitchPort, peer: Port, data: Buffer, asking: Promise<unknown>): Promise<boolean> {
    const gated = this.gated.at(port);
    const frame = bare(data);
    const answer = await Promise.race([
      asking.catch(ignoreFailure),
      sleep(OTHER_EDGE_TIMEOUT_MS, undefined, { ref: false }),
    ]);
    if (!this.peerOf(port)) return false;
    if (answer === true) gated.confirmed = frame;
    // Without the bus, a frame passes if it can only tell the controller of the link that is verified.
    return answer === undefined ? frame === gated.confirmed || namesOnly(peer, data) : answer === true;
  }

  private peerOf(port: SwitchPort): Port | undefined {
    const { fabric, clock } = this.needs;
    const link = fabric.links.verifiedAt(port.ref);
    if (!link || this.gated.at(port).isInDoubt || port.blockedUntil > clock.now()) return undefined;
    return otherEnd(link, port.ref);
  }
}

function namesOnly(origin: Port, frame: Buffer): boolean {
  const claims = recogniseDialects(frame);
  return claims.length > 0 && claims.every((claim) => samePort(claim, origin));
}
