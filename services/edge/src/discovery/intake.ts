import { linkId, portKey, samePort, type Data, type Port } from '@linkvet/events';
import { decodeLldp, discoveryPayloadOffset, isTagAt, recogniseDialect } from '@linkvet/lldp';
import type { PacketInSummary } from '@linkvet/openflow';
import { TOKEN_LIFETIME_MS, type Claims } from '@linkvet/token';
import type { Edge } from '../edge.ts';
import type { Session } from '../switch/session.ts';
import type { SwitchPort } from '../switch/switch-port.ts';
import { knownLinkAt, noteTransit } from './liveness.ts';
import { countFrame, shedFrame } from './rounds.ts';

const MAX_REPORTED_BYTES = 1_536;
const REPEAT_MS = 60_000;
/** Another controller's claim on a port with no link is an open question, which a repeat may settle. */
const OPEN_CLAIM_REPEAT_MS = 1_000;
/** Past this many in a round, a port with no link to lose gets no more cryptography. */
const MAX_OPENED_PER_ROUND = 200;

interface Arrival {
  session: Session;
  port: SwitchPort;
  packet: PacketInSummary;
  receivedAt: number;
  /** `receivedAt` on the clock of the bus. */
  seenAt: number;
}

function publish({ session, port, packet, seenAt }: Arrival, origin: Port | null, spent = false): void {
  const data: Data<'frame.seen'> = {
    entered: port.ref,
    frame: packet.data.toString('base64', 0, MAX_REPORTED_BYTES),
    truncated: packet.totalLength > packet.data.length,
    seenAt: Math.round(seenAt),
    origin,
    spent,
  };
  if (port.reported.status === 'up') session.edge.reporter.report({ type: 'frame.seen', data });
  else if (origin) port.arrivals.early = data;
}

function wasTakenAsRoutine({ origin, routine, issuedAt }: Claims, { fabric, sessions }: Edge): boolean {
  const peer = routine ? knownLinkAt(origin, fabric)?.peer : undefined;
  return (
    peer !== undefined && issuedAt <= (sessions.get(peer.dpid)?.ports.get(peer.port)?.arrivals.routineIssuedAt ?? 0)
  );
}

/** Gives whether the frame was dealt with, as against shed. */
function takeAuthentic(arrival: Arrival, claims: Claims): boolean {
  const { session, port, packet, receivedAt, seenAt } = arrival;
  const { arrivals } = port;
  const { origin, issuedAt, routine } = claims;
  if (samePort(origin, port.ref)) {
    if (arrivals.isRepeat('reflected', receivedAt, REPEAT_MS)) return false;
    arrivals.noteReported('reflected', receivedAt);
    publish(arrival, origin);
    return true;
  }

  const spent = wasTakenAsRoutine(claims, session.edge);
  if (!spent && Math.abs(seenAt - issuedAt) <= TOKEN_LIFETIME_MS) {
    const transitUs = Math.round((seenAt - issuedAt) * 1000);
    arrivals.hear(portKey(origin), { at: receivedAt, transitUs });
    port.countOwn(1, packet.totalLength);
    const known = knownLinkAt(port.ref, session.edge.fabric);
    if (routine && known?.link === linkId(origin, port.ref)) {
      // A sweep over a known link says nothing new. Only its absence or lateness is worth an event.
      arrivals.routineIssuedAt = issuedAt;
      arrivals.round.expected++;
      noteTransit(session, port, known, transitUs);
      return true;
    }
    // Nor does a frame that a probe or a flap sent for its own purposes.
    if (routine && session.edge.fabric.links.holder(port.ref) === linkId(origin, port.ref)) return true;
    // Until the link is known, its frames only set the mark against which later ones count as slow.
    if (!known) arrivals.transitsUs = [Math.min(transitUs, ...arrivals.transitsUs.slice(-1))];
  }
  if (!arrivals.allowances.authentic.spend(receivedAt)) return false;
  arrivals.round.expected++;
  publish(arrival, origin, spent);
  return true;
}

function takeOwn(arrival: Arrival): boolean {
  const { session, port, packet, receivedAt } = arrival;
  const { edge } = session;
  if (port.arrivals.round.received > MAX_OPENED_PER_ROUND && !edge.fabric.links.holder(port.ref)) return false;
  const opened = edge.frames.open(packet.data);
  if (opened.status === 'authentic') return takeAuthentic(arrival, opened.claims);
  if (packet.totalLength > packet.data.length) port.arrivals.truncatedAt = receivedAt;
  if (!port.arrivals.allowances.altered.spend(receivedAt)) return false;
  publish(arrival, null);
  return true;
}

function takeForeign(arrival: Arrival): boolean {
  const { session, port, packet, receivedAt } = arrival;
  const { fabric, metrics } = session.edge;
  if (!port.arrivals.allowances.foreign.spend(receivedAt)) return false;
  const isClaim = recogniseDialect(packet.data) !== undefined;
  if (!isClaim && !decodeLldp(packet.data).ok) {
    metrics.framesMalformed.inc();
    return true;
  }
  const content = packet.data.toString('latin1', 0, MAX_REPORTED_BYTES);
  const withinMs = isClaim && !knownLinkAt(port.ref, fabric) ? OPEN_CLAIM_REPEAT_MS : REPEAT_MS;
  if (port.arrivals.isRepeat(content, receivedAt, withinMs)) return false;
  port.arrivals.noteReported(content, receivedAt);
  publish(arrival, null);
  return true;
}

/** The trap sees through one tag only. With two, any host can have the fabric carry a frame to any port. */
function mayHaveBeenForwarded(frame: Buffer): boolean {
  return isTagAt(frame, 12) && isTagAt(frame, 16);
}

/** Turns a discovery Packet-In into at most one event, at a rate that no host can raise. */
export function takeFrame(session: Session, port: SwitchPort, packet: PacketInSummary, receivedAt: number): void {
  const offset = discoveryPayloadOffset(packet.data);
  if (offset === undefined || mayHaveBeenForwarded(packet.data)) return;
  const { bus, frames } = session.edge;
  const seenAt = bus.clock.at(receivedAt);
  countFrame(port, receivedAt);
  const take = frames.looksOwn(packet.data, offset) ? takeOwn : takeForeign;
  if (port.blockedUntil > seenAt || !take({ session, port, packet, receivedAt, seenAt }))
    shedFrame(session, port, receivedAt);
}
