import { transitFenceUs } from '@linkvet/timing';
import type { LinkId } from '@linkvet/events';
import { isHeldByPort, type FabricView } from '@linkvet/fabric';
import type { Markers } from '../switch/markers.ts';
import type { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Report } from '../switch/reporting.ts';
import type { Background } from '../wire/failure.ts';
import type { Arrivals, Origin } from './arrivals.ts';
import { PATIENT, QUICK, type Crossings } from './crossings.ts';
import { expectedLinksAt, type KnownLink } from './known-link.ts';
import type { Pace } from './pace.ts';

const TRANSITS_KEPT = 12;
const CONFIRMING_FRAMES = 3;
/** Transit times include the control channel, so a change smaller than this is not worth a probe. */
const DEADBAND_US = 500;
const RETIME_GAP_MS = 10_000;

interface Needs {
  crossings: Pick<Crossings, 'receive'>;
  markers: Pick<Markers, 'send'>;
  arrivals: PerPort<Arrivals>;
  fabric: Pick<FabricView, 'links' | 'inventory'>;
  pace: Pick<Pace, 'isBusy' | 'slowLinks' | 'silentLinks'>;
  retiming: { retime(link: LinkId, purpose: 'shift'): Promise<void> };
  report: Report;
  background: Background;
}

const nameOf = ({ key }: SwitchPort, link: LinkId): string => `${key} ${link}`;

function isSlow(us: number, usualUs: number[]): boolean {
  return us > 2 * Math.max(Math.min(...usualUs), 0) + DEADBAND_US && us > transitFenceUs(usualUs);
}

function keep(origin: Origin, us: number): undefined {
  origin.transitsUs = [...origin.transitsUs, us].slice(-TRANSITS_KEPT);
}

/** Watches the sweep frames of known links, which raise no event, and acts when they stop or slow down. */
export class Liveness {
  private readonly needs: Needs;
  /** The known links whose silence or slowness is being looked into, each with the port that watches it. */
  private readonly investigating = new Set<string>();

  constructor(needs: Needs) {
    this.needs = needs;
  }

  /** A missed sweep proves nothing. Silence is reported only after more frames, sent over seconds, also vanish. */
  checkSilence(port: SwitchPort, quietSince: number): void {
    const { fabric, pace, background } = this.needs;
    const arrivals = this.needs.arrivals.at(port);
    for (const known of expectedLinksAt(port.ref, fabric)) {
      const isQuiet = (): boolean => (arrivals.from(known.peer)?.heard.at ?? -Infinity) <= quietSince;
      if (!isQuiet() || this.investigating.has(nameOf(port, known.link))) continue;
      // Its silence is already explained.
      if (isHeldByPort(fabric.links.get(known.link) ?? { reasons: [] })) continue;
      const look = async (): Promise<void> => (isQuiet() ? this.confirmSilence(port, known) : undefined);
      background(this.investigate(port, known.link, () => pace.silentLinks.add(look)));
    }
  }

  /** When a frame is slower than the link used to be, and so are a few more, the link is timed again. */
  noteTransit(port: SwitchPort, known: KnownLink, origin: Origin): void {
    const { transitUs } = origin.heard;
    const { pace, retiming, background } = this.needs;
    if (pace.isBusy || !known.isVerified || this.investigating.has(nameOf(port, known.link))) return;
    if (!isSlow(transitUs, origin.transitsUs) || performance.now() - origin.retimedAt < RETIME_GAP_MS)
      return keep(origin, transitUs);
    // A link that has really become slower is as late in the next sweep.
    if (pace.slowLinks.pending === pace.slowLinks.concurrency) return;
    const look = async (): Promise<void> => {
      if (await this.investigate(port, known.link, () => this.confirmSlowness(port, known, origin)))
        await retiming.retime(known.link, 'shift');
    };
    background(pace.slowLinks.add(look));
  }

  private async confirmSilence(port: SwitchPort, { link, peer }: KnownLink): Promise<void> {
    const { crossings, fabric, report } = this.needs;
    const silence = await crossings.receive(port, peer, PATIENT, true);
    // The link may have been flapped meanwhile, and not be expected back yet.
    if (typeof silence === 'number' || !expectedLinksAt(port.ref, fabric).some((each) => each.link === link)) return;
    const explained = silence.cause === undefined ? {} : { cause: silence.cause, isPortHeld: true };
    report({ type: 'link.silent', data: { link, from: peer, sent: PATIENT.length, ...explained } });
  }

  private async confirmSlowness(port: SwitchPort, { peer }: KnownLink, origin: Origin): Promise<true | undefined> {
    const { crossings, markers } = this.needs;
    const { transitUs } = origin.heard;
    const recentUs = [transitUs];
    while (recentUs.length <= CONFIRMING_FRAMES) {
      const [us, marker] = await Promise.all([crossings.receive(port, peer, QUICK, true), markers.send(port)]);
      if (typeof us !== 'number') return keep(origin, transitUs);
      if (!isSlow(us, origin.transitsUs)) return keep(origin, us);
      // A frame that never left the switch was as late, so the link is not the cause.
      if (us < (marker?.tookUs ?? Infinity) + DEADBAND_US) return;
      recentUs.push(us);
    }
    keep(origin, Math.min(...recentUs));
    origin.retimedAt = performance.now();
    return true;
  }

  private investigate<Result>(port: SwitchPort, link: LinkId, work: () => Promise<Result>): Promise<Result> {
    const name = nameOf(port, link);
    this.investigating.add(name);
    return work().finally(() => this.investigating.delete(name));
  }
}
