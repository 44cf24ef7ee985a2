import type { BusClock } from '@linkvet/bus';
import { linkId, portKey, samePort, type Data, type Port } from '@linkvet/events';
import { awaitsReturn, describeClaim, isActive, isUnaccountedFor, settingOf } from '@linkvet/fabric';
import { countTags, decodeLldp, describeNeighbour, discoveryPayloadOffset, recogniseDialects } from '@linkvet/lldp';
import type { PacketInSummary } from '@linkvet/openflow';
import type { Metrics } from '@linkvet/telemetry';
import { TOKEN_LIFETIME_MS, type Claims, type DiscoveryFrames } from '@linkvet/token';
import { isOwnCookie } from '../switch/ownership.ts';
import type { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Report } from '../switch/reporting.ts';
import type { Arrivals } from './arrivals.ts';
import { expectedLinksAt, knownLinksAt } from './known-link.ts';
import { membershipOf, WAIT_FOR_LAG_MS } from './lag-members.ts';
import type { Liveness } from './liveness.ts';
import { badInput, claimOf, harmless, neighbourAt, sightingOf, type Knowledge } from './occurrences.ts';
import { Rounds, type Round } from './rounds.ts';
import type { Sweeps } from './sweeps.ts';

const MAX_REPORTED_BYTES = 1_536;
const INTACT_MEMORY_MS = 60_000;
/** Past this many in a round, a port with no link to lose gets no more cryptography. */
const MAX_OPENED_PER_ROUND = 200;
/** The tag of a circuit, and one that its provider adds. */
const MAX_CIRCUIT_TAGS = 2;

interface Needs {
  arrivals: PerPort<Arrivals>;
  /** The same for a port of any switch, if this edge holds it. */
  arrivalsAt(port: Port): Arrivals | undefined;
  liveness: Pick<Liveness, 'noteTransit'>;
  sweeps: Pick<Sweeps, 'answer'>;
  frames: Pick<DiscoveryFrames, 'looksOwn' | 'open'>;
  fabric: Knowledge;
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
  return countTags(frame) > 1;
}

function isUnexpired({ issuedAt }: Claims, seenAt: number): boolean {
  return Math.abs(seenAt - issuedAt) <= TOKEN_LIFETIME_MS;
}

/** A frame that a later one has overtaken goes for a copy. It has nothing to add. */
function isFirstUse(claims: Claims, arrivals: Arrivals, seenAt: number): boolean {
  return isUnexpired(claims, seenAt) && claims.issuedAt > (arrivals.from(claims.origin)?.issuedAt ?? 0);
}

/**
 * Turns a discovery Packet-In into at most one event, at a rate that no host can raise, and none for a repeat.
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
    const isOfUse =
      offset !== undefined &&
      (!mayHaveBeenForwarded(packet.data) || this.mayHaveCrossedCircuit(port, packet.data, receivedAt));
    // Whatever a rule of linkvet brings here has taken the control channel, past the controller's rules.
    if (!isOfUse) return isOwnCookie(packet.cookie) ? this.count(port, receivedAt) : undefined;
    const { arrivals, frames, clock } = this.needs;
    const round = this.rounds.count(port, receivedAt);
    const arrival = { port, packet, arrivals: arrivals.at(port), round, receivedAt, seenAt: clock.at(receivedAt) };
    const isTaken =
      port.blockedUntil <= arrival.seenAt &&
      (frames.looksOwn(packet.data, offset) ? this.takeOwn(arrival) : this.takeForeign(arrival));
    if (!isTaken) this.rounds.shed(port, round, receivedAt);
  }

  /** For a frame that says nothing of its port, unless there are too many. */
  count(port: SwitchPort, receivedAt: number): void {
    this.rounds.shed(port, this.rounds.count(port, receivedAt), receivedAt);
  }

  /** Only the first use of a good token counts, since that can bring no blame on a shared port. */
  private mayHaveCrossedCircuit(port: SwitchPort, frame: Buffer, receivedAt: number): boolean {
    const { fabric, frames, arrivals, clock } = this.needs;
    if (countTags(frame) > MAX_CIRCUIT_TAGS || !fabric.inventory.isShared(port.ref)) return false;
    const opened = frames.open(frame);
    if (opened.status !== 'authentic' || samePort(opened.claims.origin, port.ref)) return false;
    return isFirstUse(opened.claims, arrivals.at(port), clock.at(receivedAt));
  }

  private takeForeign(arrival: Arrival): boolean {
    const { port, packet, arrivals, receivedAt } = arrival;
    const { fabric, metrics } = this.needs;
    if (!arrivals.spend('foreign', receivedAt)) return false;
    const { repeats } = arrivals;
    const claims = recogniseDialects(packet.data);
    const open = claims.find((claim) => isUnaccountedFor(claim, port.ref, fabric));
    if (open)
      return (
        repeats.isNews(claimOf(open, port, fabric), receivedAt) &&
        this.publish(arrival, null, { claim: describeClaim(open, port.ref, fabric) })
      );
    const decoded = decodeLldp(packet.data);
    if (!decoded.ok) {
      if (claims.length === 0) metrics.framesMalformed.inc();
      return true;
    }
    // Only who it is counts. Many agents put a time or a reading into each frame.
    const { chassisId, portId, systemName = null } = describeNeighbour(decoded.lldp);
    const neighbour = neighbourAt(port, { chassisId, portId, systemName }, fabric, repeats, receivedAt);
    return repeats.isNews(neighbour, receivedAt) && this.publish(arrival, null);
  }

  private takeOwn(arrival: Arrival): boolean {
    const { port, packet, arrivals, round, receivedAt } = arrival;
    const { frames, fabric } = this.needs;
    if (round.received > MAX_OPENED_PER_ROUND && !fabric.links.holder(port.ref)) return false;
    const opened = frames.open(packet.data);
    if (opened.status === 'authentic') return this.takeAuthentic(arrival, opened.claims);
    const hasRoom = (): boolean => arrivals.spend('altered', receivedAt);
    const kind = receivedAt - arrivals.intactAt < INTACT_MEMORY_MS ? 'altered among intact' : 'altered';
    return arrivals.repeats.isNews(badInput(kind, port, fabric), receivedAt, hasRoom) && this.publish(arrival, null);
  }

  private takeAuthentic(arrival: Arrival, claims: Claims): boolean {
    const { port, arrivals, round, receivedAt, seenAt } = arrival;
    const { origin } = claims;
    if (samePort(origin, port.ref))
      return arrivals.repeats.isNews(harmless('reflected', port), receivedAt) && this.publish(arrival, origin);
    if ([port.ref, origin].some((end) => this.needs.fabric.inventory.isShared(end)))
      return this.takeShared(arrival, claims);

    arrivals.intactAt = receivedAt;
    const spent = this.wasTakenAsRoutine(claims, port);
    const isFresh = !spent && isUnexpired(claims, seenAt);
    const isFirst = isFresh && isFirstUse(claims, arrivals, seenAt);
    if (isFresh && this.takeFresh(arrival, claims)) return true;
    const membership = isFirst ? this.noteMembership(arrival, origin) : 'own port';
    if (membership === 'member') {
      round.expected++;
      return true;
    }
    const hasRoom = (): boolean => arrivals.spend(spent ? 'copied' : 'authentic', receivedAt);
    if (!(isFresh ? this.isSightingNews(arrival, claims, hasRoom) : this.isStaleNews(arrival, claims, hasRoom)))
      return false;
    round.expected++;
    const isAnswered = (isFresh && port.reported.status === 'up' && this.noteCrossing(arrival, claims)) || undefined;
    return membership === 'unsure'
      ? this.publishUnlessMember(arrival, origin)
      : this.publish(arrival, origin, { spent, isAnswered });
  }

  /** Gives whether a frame goes back, as it does over a link that is not being checked yet. */
  private noteCrossing({ port, receivedAt }: Arrival, { origin, routine, issuedAt }: Claims): boolean {
    const { arrivalsAt, fabric, sweeps } = this.needs;
    const sender = arrivalsAt(origin);
    if (sender) sender.reachedAt = receivedAt;
    const record = fabric.links.get(linkId(origin, port.ref));
    return !routine && !(record && isActive(record)) && sweeps.answer(port, issuedAt);
  }

  private noteMembership({ port, arrivals, receivedAt }: Arrival, origin: Port): ReturnType<typeof membershipOf> {
    const membership = membershipOf(origin, port.ref, arrivals, this.needs, receivedAt);
    const member = membership === 'member' ? this.needs.arrivalsAt(origin) : undefined;
    if (member) member.memberAt = receivedAt;
    return membership;
  }

  private publishUnlessMember(arrival: Arrival, origin: Port): true {
    const { port, packet } = arrival;
    const { changes } = port;
    // The frame is a view of all that was read with it.
    const kept = { ...arrival, packet: { ...packet, data: Buffer.from(packet.data) } };
    setTimeout(() => {
      if (port.changes === changes && this.noteMembership(kept, origin) !== 'member') this.publish(kept, origin);
    }, WAIT_FOR_LAG_MS).unref();
    return true;
  }

  private isSightingNews(
    { port, arrivals, receivedAt, seenAt }: Arrival,
    claims: Claims,
    hasRoom: () => boolean,
  ): boolean {
    const sighting = sightingOf(claims.origin, port, seenAt - claims.issuedAt, this.needs.fabric);
    return sighting ? arrivals.repeats.isNews(sighting, receivedAt, hasRoom) : hasRoom();
  }

  /** A mirror sends each token once, and must not hide a host that sends one again and again. */
  private isStaleNews(
    { port, arrivals, receivedAt }: Arrival,
    { origin, serial }: Claims,
    hasRoom: () => boolean,
  ): boolean {
    const kind = `${arrivals.staleSerial === serial ? 'same' : 'stale'} token of ${portKey(origin)}`;
    arrivals.staleSerial = serial;
    return arrivals.repeats.isNews(badInput(kind, port, this.needs.fabric), receivedAt, hasRoom);
  }

  /**
   * Every host on a segment has copies of its frames. So copies are only counted, and listed links need no allowance
   * that a host could use up: linkvet itself sets the rate of their new tokens.
   */
  private takeShared(arrival: Arrival, claims: Claims): boolean {
    const { port, arrivals, round, receivedAt, seenAt } = arrival;
    if (!isFirstUse(claims, arrivals, seenAt)) return false;
    if (this.takeFresh(arrival, claims)) return true;
    round.expected++;
    const isListed = this.needs.fabric.inventory.indirect(linkId(claims.origin, port.ref)) !== undefined;
    const hasRoom = (): boolean => isListed || arrivals.spend('authentic', receivedAt);
    if (this.isSightingNews(arrival, claims, hasRoom)) this.publish(arrival, claims.origin);
    return true;
  }

  private takeFresh({ port, packet, arrivals, round, receivedAt, seenAt }: Arrival, claims: Claims): boolean {
    const { fabric, liveness } = this.needs;
    const { issuedAt, routine } = claims;
    const link = linkId(claims.origin, port.ref);
    const transitUs = Math.round((seenAt - issuedAt) * 1000);
    const known = expectedLinksAt(port.ref, fabric).find((each) => each.link === link);
    const isPeer = known !== undefined || fabric.inventory.indirect(link) !== undefined;
    const origin = arrivals.hear(claims, { at: receivedAt, transitUs }, isPeer);
    port.countOwn('received', 1, packet.totalLength);
    if (routine && known) {
      // A sweep over a known link says nothing new. Only its absence or lateness is worth an event.
      origin.routineIssuedAt = issuedAt;
      round.expected++;
      liveness.noteTransit(port, known, origin);
      return true;
    }
    // Nor does a frame that a probe or a flap sent for its own purposes.
    const record = fabric.links.get(link);
    if (routine && record && fabric.links.holds(link) && !awaitsReturn(record)) return true;
    // Nor one that was meant for a listed link, and reaches the rest of its segment too.
    if (routine && !isPeer && fabric.inventory.isShared(claims.origin) && !(record && isActive(record))) {
      round.expected++;
      return true;
    }
    // Until the link is known, its frames only set the mark against which later ones count as slow.
    if (!known) origin.transitsUs = [Math.min(transitUs, ...origin.transitsUs.slice(-1))];
    return false;
  }

  private publish(
    { port, packet, arrivals, receivedAt, seenAt }: Arrival,
    origin: Port | null,
    more: Partial<Data<'frame.seen'>> = {},
  ): true {
    const data: Data<'frame.seen'> = {
      entered: port.ref,
      frame: packet.data.toString('base64', 0, MAX_REPORTED_BYTES),
      truncated: packet.totalLength > packet.data.length,
      seenAt: Math.round(seenAt),
      origin,
      spent: false,
      setting: settingOf(port.ref, origin, this.needs.fabric),
      ...more,
      ...(!origin && receivedAt - arrivals.intactAt < INTACT_MEMORY_MS && { amongIntact: true }),
    };
    if (port.reported.status === 'up') this.needs.report({ type: 'frame.seen', data });
    else if (origin) arrivals.early = data;
    return true;
  }

  private wasTakenAsRoutine({ origin, routine, issuedAt }: Claims, { ref }: SwitchPort): boolean {
    const { fabric } = this.needs;
    if (!routine) return false;
    // A mirror's copy is as expected at its own port as the frame is at the peer.
    const isForHere = expectedLinksAt(ref, fabric).some(({ peer }) => samePort(peer, origin));
    const taker = isForHere ? ref : knownLinksAt(origin, fabric)[0]?.peer;
    return taker !== undefined && issuedAt <= (this.needs.arrivalsAt(taker)?.from(origin)?.routineIssuedAt ?? 0);
  }
}
