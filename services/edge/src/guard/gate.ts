import { setTimeout as sleep } from 'node:timers/promises';
import type { BusClock } from '@linkvet/bus';
import { otherEnd, samePort, type Port } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import { recogniseDialects } from '@linkvet/lldp';
import {
  ALL_COOKIE_BITS,
  NO_BUFFER,
  output,
  packetOut,
  peekPacketIn,
  type PacketInSummary,
  type PacketOut,
} from '@linkvet/openflow';
import type { Metrics } from '@linkvet/telemetry';
import type { Intake } from '../discovery/intake.ts';
import { TokenBucket } from '../discovery/token-bucket.ts';
import { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Ports } from '../switch/ports.ts';
import type { Channel } from '../wire/channel.ts';
import { ignoreFailure, type Background } from '../wire/failure.ts';
import { departuresOf } from './departures.ts';
import { bare, MAX_FRAME_BYTES, SentFrames, type BareFrame } from './sent-frames.ts';
import type { Signatures } from './signatures.ts';

const BUFFER_ID_OFFSET = 8;
const OTHER_EDGE_TIMEOUT_MS = 1_000;
/** For the isolation of the far port to end as well. */
const REJOIN_MS = 200;

/** `entered` is the port where the frame arrived, by `portKey`. */
type Claim<Answer> = (frame: BareFrame, isTruncated: boolean, entered: string) => Answer;

/** Asks the gate of another port whether the controller sent a frame out of it. Only another edge takes time. */
export type Claimant = { here: Claim<boolean> } | { elsewhere: Claim<Promise<unknown>> };

export interface GateNeeds {
  ports: Pick<Ports, 'get' | 'all'>;
  channel: Pick<Channel, 'send'>;
  signatures: Pick<Signatures, 'learn' | 'couldMakeLink'>;
  intake: Pick<Intake, 'take'>;
  claimantAt(port: Port): Claimant;
  fabric: Pick<FabricView, 'policy' | 'withholding'>;
  clock: Pick<BusClock, 'now'>;
  metrics: Pick<Metrics, 'guardWithheld'>;
  background: Background;
}

class GatedPort {
  readonly sent = new SentFrames();
  /** Bounds the questions to another edge. */
  readonly questions = new TokenBucket(40, 20);
  /** Bounds the LLDP of hosts and phones that passes, since a block takes a moment. */
  readonly neighbourFrames = new TokenBucket(20, 10);
  /** The last frame that the controller sent while the port was isolated. */
  lastSent: Buffer | undefined;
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

export interface GateListener {
  pass(packetIn: Buffer): void;
  /** A controller has sent a discovery frame. */
  sent(): void;
}

/** Lets a frame that could make a link through only if a controller sent it over a link that is kept. */
export class Gate {
  /** Of the controllers' latest rule for discovery frames. All ones says that no rule was involved. */
  discoveryCookie = ALL_COOKIE_BITS;
  private readonly needs: GateNeeds;
  private readonly listener: GateListener;
  private readonly gated = new PerPort((port) => new GatedPort(port));

  constructor(needs: GateNeeds, listener: GateListener) {
    this.needs = needs;
    this.listener = listener;
  }

  noteSent(request: PacketOut): void {
    const { ports, signatures } = this.needs;
    signatures.learn(request.data);
    this.listener.sent();
    for (const departure of departuresOf(request, () => ports.all().map(({ ref }) => ref.port))) {
      const port = ports.get(departure.port);
      if (!port) continue;
      this.gated.at(port).sent.add(bare(departure.frame), performance.now());
      if (port.isIsolated) this.gated.at(port).lastSent = Buffer.from(departure.frame);
      if (port.status === 'up') port.countOwn('sent', 1, departure.frame.length);
    }
  }

  /** Whether the controller sent this frame out of `port`. */
  claim(port: SwitchPort, frame: BareFrame, isTruncated: boolean, entered: string): boolean {
    return this.gated.at(port).sent.claim(frame, isTruncated, performance.now(), entered);
  }

  /** Takes a discovery frame that is not linkvet's. One that is not genuine goes on to the verifiers. */
  arrived(port: SwitchPort, raw: Buffer, packet: PacketInSummary, receivedAt: number): void {
    const { fabric, intake, background } = this.needs;
    const { monitor } = fabric.policy;
    // Discovery is no traffic that a flap would interrupt.
    port.countOwn('received', 1, packet.totalLength);
    if (monitor) this.listener.pass(raw);
    const settle = (isGenuine: boolean): void => {
      if (!isGenuine) intake.take(port, packet, receivedAt);
      if (monitor) return;
      if (isGenuine || this.isNeighbours(port, packet, receivedAt)) this.listener.pass(raw);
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
  async linkKept(port: SwitchPort): Promise<void> {
    const gated = this.gated.at(port);
    const { withheld } = gated;
    gated.isInDoubt = false;
    gated.confirmed = gated.withheld = undefined;
    if (withheld === undefined) return;
    const raw = Buffer.from(withheld, 'latin1');
    // The switch has long since used the buffer for another frame.
    raw.writeUInt32BE(NO_BUFFER, BUFFER_ID_OFFSET);
    if (await this.judge(port, peekPacketIn(raw))) this.listener.pass(raw);
  }

  /** The switches dropped the controller's last frame. It goes again, so that the link is learned at once. */
  async portRejoined(port: SwitchPort): Promise<void> {
    const gated = this.gated.at(port);
    const frame = gated.lastSent;
    gated.lastSent = undefined;
    if (!frame) return;
    await sleep(REJOIN_MS, undefined, { ref: false });
    if (this.peersOf(port).length === 0 || !gated.sent.awaits(bare(frame), performance.now())) return;
    this.needs.channel.send(packetOut([output(port.ref.port)], frame));
    port.countOwn('sent', 1, frame.length);
  }

  private isNeighbours(port: SwitchPort, { data }: PacketInSummary, receivedAt: number): boolean {
    const { clock, signatures } = this.needs;
    if (port.isIsolated || port.blockedUntil > clock.now()) return false;
    return !signatures.couldMakeLink(data) && this.gated.at(port).neighbourFrames.spend(receivedAt);
  }

  private withhold(port: SwitchPort, raw: Buffer): void {
    this.needs.metrics.guardWithheld.inc({ cause: 'unverified' });
    if (raw.length <= MAX_FRAME_BYTES) this.gated.at(port).withheld = raw.toString('latin1');
  }

  /** Waits only for another edge, so that frames otherwise keep their order. */
  private judge(port: SwitchPort, { data, totalLength }: PacketInSummary): boolean | Promise<boolean> {
    const peers = data.length <= MAX_FRAME_BYTES ? this.peersOf(port) : [];
    if (peers.length === 0) return false;
    const [frame, isTruncated] = [bare(data), totalLength > data.length];
    const claimants = peers.map((peer) => ({ peer, ...this.needs.claimantAt(peer) }));
    // On a shared segment one frame arrives at every peer, and each may claim it.
    if (claimants.some((claimant) => 'here' in claimant && claimant.here(frame, isTruncated, port.key))) return true;
    const far = claimants.filter((claimant) => 'elsewhere' in claimant);
    if (far.length === 0 || !this.gated.at(port).questions.spend(performance.now())) return false;
    const asking = far.map(({ peer, elsewhere }) =>
      this.awaitFarEdge(port, peer, data, elsewhere(frame, isTruncated, port.key)),
    );
    return Promise.all(asking).then((answers) => answers.includes(true));
  }

  private async awaitFarEdge(port: SwitchPort, peer: Port, data: Buffer, asking: Promise<unknown>): Promise<boolean> {
    const gated = this.gated.at(port);
    const frame = bare(data);
    const answer = await Promise.race([
      asking.catch(ignoreFailure),
      sleep(OTHER_EDGE_TIMEOUT_MS, undefined, { ref: false }),
    ]);
    if (!this.peersOf(port).some((each) => samePort(each, peer))) return false;
    if (answer === true) gated.confirmed = frame;
    // Without the bus, a frame passes if it can only tell the controller of the link that is kept.
    return answer === undefined ? frame === gated.confirmed || namesOnly(peer, data) : answer === true;
  }

  private peersOf(port: SwitchPort): Port[] {
    const { fabric, clock } = this.needs;
    if (this.gated.at(port).isInDoubt || port.blockedUntil > clock.now()) return [];
    return fabric.withholding.keptAt(port.ref).map((link) => otherEnd(link, port.ref));
  }
}

function namesOnly(origin: Port, frame: Buffer): boolean {
  const claims = recogniseDialects(frame);
  return claims.length > 0 && claims.every((claim) => samePort(claim, origin));
}
