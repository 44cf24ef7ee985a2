import { transitFenceUs } from '@linkvet/decider';
import { otherEnd, portKey, type LinkId, type Port } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import { PATIENT, QUICK, receiveFrom } from '../procedures/crossing.ts';
import type { Session } from '../switch/session.ts';
import type { SwitchPort } from '../switch/switch-port.ts';

const TRANSITS_KEPT = 12;
const CONFIRMING_FRAMES = 3;
/** Transit times include the control channel, so a change smaller than this is not worth an event. */
const DEADBAND_US = 500;
/** While more links than this are being checked, every frame is late. */
const MAX_PENDING_TO_TIME = 100;
const SHIFT_REPORT_GAP_MS = 10_000;

export interface KnownLink {
  link: LinkId;
  peer: Port;
  isVerified: boolean;
}

/** The verified or held link of a port. The edge watches over these by itself. */
export function knownLinkAt(port: Port, { links }: FabricView): KnownLink | undefined {
  const known = links.at(port).filter(({ state }) => state === 'verified' || state === 'held');
  const record = known.find(({ link }) => link === links.holder(port)) ?? known[0];
  return record && { link: record.link, peer: otherEnd(record.link, port), isVerified: record.state === 'verified' };
}

function investigate(session: Session, { arrivals }: SwitchPort, work: () => Promise<void>): void {
  if (arrivals.isInvestigating) return;
  arrivals.isInvestigating = true;
  session.background(work().finally(() => (arrivals.isInvestigating = false)));
}

/** A missed sweep proves nothing. Silence is reported only after more frames, sent over seconds, also vanish. */
export function checkSilence(session: Session, port: SwitchPort, quietSince: number): void {
  const { fabric, reporter } = session.edge;
  const known = knownLinkAt(port.ref, fabric);
  if (!known || (port.arrivals.heardFrom(portKey(known.peer))?.at ?? -Infinity) > quietSince) return;
  investigate(session, port, async () => {
    if ((await receiveFrom(session, port, known.peer, PATIENT, true)) !== null) return;
    reporter.report({ type: 'link.silent', data: { link: known.link, from: known.peer, sent: PATIENT.length } });
  });
}

/** When a frame is slower than the link used to be, and so are a few more, the verifier gets the numbers. */
export function noteTransit(session: Session, port: SwitchPort, known: KnownLink, transitUs: number): void {
  const { arrivals } = port;
  if (arrivals.isInvestigating || !known.isVerified || session.edge.fabric.links.pendingCount > MAX_PENDING_TO_TIME)
    return;
  const usualUs = arrivals.transitsUs;
  const isSlow = (us: number | null): us is number =>
    us !== null && us > 2 * Math.max(Math.min(...usualUs), 0) + DEADBAND_US && us > transitFenceUs(usualUs);
  const keep = (us: number): void => void (arrivals.transitsUs = [...usualUs, us].slice(-TRANSITS_KEPT));
  if (!isSlow(transitUs) || performance.now() - arrivals.shiftReportedAt < SHIFT_REPORT_GAP_MS) return keep(transitUs);

  investigate(session, port, async () => {
    const recentUs = [transitUs];
    while (recentUs.length <= CONFIRMING_FRAMES) {
      const us = await receiveFrom(session, port, known.peer, QUICK, true);
      if (!isSlow(us)) return keep(us ?? transitUs);
      recentUs.push(us);
    }
    keep(Math.min(...recentUs));
    arrivals.shiftReportedAt = performance.now();
    session.edge.reporter.report({ type: 'transit.shifted', data: { link: known.link, usualUs, recentUs } });
  });
}
