import type { BusClock } from '@linkvet/bus';
import { linkId, portKey, samePort, type Data, type Port } from '@linkvet/events';
import { awaitsReturn, type FabricView } from '@linkvet/fabric';
import { decodeLldp, discoveryPayloadOffset, isTagAt, recogniseDialect } from '@linkvet/lldp';
import type { PacketInSummary } from '@linkvet/openflow';
import type { Metrics } from '@linkvet/telemetry';
import { TOKEN_LIFETIME_MS, type Claims, type DiscoveryFrames } from '@linkvet/token';
import type { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Report } from '../switch/reporting.ts';
import type { Arrivals } from './arrivals.ts';
import { expectedLinkAt, knownLinkAt } from './known-link.ts';
import type { Liveness } from './liveness.ts';
import { Rounds, type Round } from './rounds.ts';

const MAX_REPORTED_BYTES = 1_536;
const REPEAT_MS = 60_000;
/** Another controller's claim on a port with no link is an open question, which a repeat may settle. */
const OPEN_CLAIM_REPEAT_MS = 1_000;
/** Past this many in a round, a port with no link to lose gets no more cryptography. */
const MAX_OPENED_PER_ROUND = 200;

interface Needs {
  arrivals: PerPort<Arrivals>;
  /** The same for a port of any switch, if this edge holds it. */
  arrivalsAt(port: Port): Arrivals | undefined;
  liveness: Pick<Liveness, 'noteTransit'>;
  frames: Pick<DiscoveryFrames, 'looksOwn' | 'open'>;
  fabric: Pick<FabricView, 'links' | 'policy'>;
  clock: Pick<BusClock, 'at'>;
  metrics: Pick<Metrics, 'framesShed' | 'framesMalformed'>;
  report: Report;
}

interface Arrival {
  port: SwitchPort;
  packet: PacketInSummary;
  arrivals: Arrivals;
  round: Round;
  receivedAt: number;
  /** `receivedAt` on the clock of the bus. */
  seenAt: number;
}

/** The trap sees through one tag only. With two, any host can have the fabric carry a frame to any port. */
function mayHaveBeenForwarded(frame: Buffer): boolean {
  return isTagAt(frame, 12) && isTagAt(frame, 16);
}

/**
 * Turns a discovery Packet-In into at most one event, at a rate that no host can raise.
 * Each step gives whether it dealt with the frame. One that it did not is only counted.
 */
export class Intake {
  private readonly needs: Needs;
  private readonly rounds: Rounds;

  constructor(needs: Needs) {
    this.needs = needs;
    this.rounds = new Rounds(needs);
  }

  take(port: SwitchPort, packet: PacketInSummary, receivedAt: number): void {
    const offset = discoveryPayloadOffset(packet.data);
    if (offset === undefined || mayHaveBeenForwarded(packet.data)) return;
    const { arrivals, frames, clock } = this.needs;
    const round = this.rounds.count(port, receivedAt);
    const arrival = { port, packet, arrivals: arrivals.at(port), round, receivedAt, seenAt: clock.at(receivedAt) };
    const isTaken =
      port.blockedUntil <= arrival.seenAt &&
      (frames.looksOwn(packet.data, offset) ? this.takeOwn(arrival) : this.takeForeign(arrival));
    if (!isTaken) this.rounds.shed(port, round, receivedAt);
  }

  private takeForeign(arrival: Arrival): boolean {
    const { port, packet, arrivals, receivedAt } = arrival;
    const { fabric, metrics } = this.needs;
    if (!arrivals.allowances.foreign.spend(receivedAt)) return false;
    const isClaim = recogniseDialect(packet.data) !== undefined;
    if (!isClaim && !decodeLldp(packet.data).ok) {
      metrics.framesMalformed.inc();
      return true;
    }
    const content = packet.data.toString('latin1', 0, MAX_REPORTED_BYTES);
    const withinMs = isClaim && !knownLinkAt(port.ref, fabric) ? OPEN_CLAIM_REPEAT_MS : REPEAT_MS;
    return arrivals.isNews(content, receivedAt, withinMs) && this.publish(arrival, null);
  }

  private takeOwn(arrival: Arrival): boolean {
    const { port, packet, arrivals, round, receivedAt } = arrival;
    const { frames, fabric } = this.needs;
    if (round.received > MAX_OPENED_PER_ROUND && !fabric.links.holder(port.ref)) return false;
    const opened = frames.open(packet.data);
    if (opened.status === 'authentic') return this.takeAuthentic(arrival, opened.claims);
    return arrivals.allowances.altered.spend(receivedAt) && this.publish(arrival, null);
  }

  private takeAuthentic(arrival: Arrival, claims: Claims): boolean {
    const { port, arrivals, round, receivedAt, seenAt } = arrival;
    const { origin, issuedAt } = claims;
    if (samePort(origin, port.ref))
      return arrivals.isNews('reflected', receivedAt, REPEAT_MS) && this.publish(arrival, origin);

    arrivals.intactAt = receivedAt;
    const spent = this.wasTakenAsRoutine(claims, port);
    const isFresh = !spent && Math.abs(seenAt - issuedAt) <= TOKEN_LIFETIME_MS;
    if (isFresh && this.takeFresh(arrival, claims)) return true;
    if (!arrivals.allowances.authentic.spend(receivedAt)) return false;
    round.expected++;
    return this.publish(arrival, origin, spent);
  }

  private takeFresh({ port, packet, arrivals, round, receivedAt, seenAt }: Arrival, claims: Claims): boolean {
    const { fabric, liveness } = this.needs;
    const { origin, issuedAt, routine } = claims;
    const link = linkId(origin, port.ref);
    const transitUs = Math.round((seenAt - issuedAt) * 1000);
    arrivals.hear(portKey(origin), { at: receivedAt, transitUs });
    port.countOwn('received', 1, packet.totalLength);
    const known = expectedLinkAt(port.ref, fabric);
    if (routine && known?.link === link) {
      // A sweep over a known link says nothing new. Only its absence or lateness is worth an event.
      arrivals.routineIssuedAt = issuedAt;
      round.expected++;
      liveness.noteTransit(port, known, transitUs);
      return true;
    }
    // Nor does a frame that a probe or a flap sent for its own purposes.
    const record = routine && fabric.links.holder(port.ref) === link ? fabric.links.get(link) : undefined;
    if (record && !awaitsReturn(record)) return true;
    // Until the link is known, its frames only set the mark against which later ones count as slow.
    if (!known) arrivals.transitsUs = [Math.min(transitUs, ...arrivals.transitsUs.slice(-1))];
    return false;
  }

  private publish({ port, packet, arrivals, receivedAt, seenAt }: Arrival, origin: Port | null, spent = false): true {
    const data: Data<'frame.seen'> = {
      entered: port.ref,
      frame: packet.data.toString('base64', 0, MAX_REPORTED_BYTES),
      truncated: packet.totalLength > packet.data.length,
      seenAt: Math.round(seenAt),
      origin,
      spent,
      ...(!origin && receivedAt - arrivals.intactAt < REPEAT_MS && { amongIntact: true }),
    };
    if (port.reported.status === 'up') this.needs.report({ type: 'frame.seen', data });
    else if (origin) arrivals.early = data;
    return true;
  }

  private wasTakenAsRoutine({ origin, routine, issuedAt }: Claims, { ref }: SwitchPort): boolean {
    const peer = routine ? knownLinkAt(origin, this.needs.fabric)?.peer : undefined;
    // A mirror's copy is as expected at its own port as the frame is at the peer.
    const expected = expectedLinkAt(ref, this.needs.fabric);
    const taker = routine && expected && samePort(expected.peer, origin) ? ref : peer;
    return taker !== undefined && issuedAt <= (this.needs.arrivalsAt(taker)?.routineIssuedAt ?? 0);
  }
}
