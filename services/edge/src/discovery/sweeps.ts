import { setTimeout as sleep } from 'node:timers/promises';
import type { BusClock } from '@linkvet/bus';
import { isDiscoveryQuiet } from '@linkvet/events';
import { isActive, type FabricView } from '@linkvet/fabric';
import type { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Ports } from '../switch/ports.ts';
import type { Report } from '../switch/reporting.ts';
import type { Channel } from '../wire/channel.ts';
import type { Background } from '../wire/failure.ts';
import type { Arrivals } from './arrivals.ts';
import { hasAllLinks, isOnItsWayToLog, knownLinksAt } from './known-link.ts';
import type { Liveness } from './liveness.ts';
import type { Pace } from './pace.ts';
import type { FrameSender } from './sender.ts';
import type { Unanswered } from './unanswered.ts';

/** Ports drop frames just after they come up. */
const GAPS_AFTER_UP_MS = [10, 40, 100, 250, 600, 1_500];
/** A switch that has just connected is busy, and its neighbours may not have their traps yet. */
const GAPS_AFTER_CONNECT_MS = [400, 600, 1_500];
const SEARCH_MS = GAPS_AFTER_CONNECT_MS.reduce((sum, gapMs) => sum + gapMs);
const POLL = { afterMs: 50, longestBeatMs: 1_000 };
const EARLY_FRAME_LIFETIME_MS = 250;

interface Needs {
  channel: Pick<Channel, 'signal' | 'wire' | 'isBusy'>;
  ports: Pick<Ports, 'all'>;
  sender: FrameSender;
  unanswered: Pick<Unanswered, 'update'>;
  arrivals: PerPort<Arrivals>;
  liveness: Pick<Liveness, 'checkSilence'>;
  pace: Pick<Pace, 'whenThereIsRoom' | 'sweepIntervalMs'>;
  fabric: Pick<FabricView, 'policy' | 'links' | 'inventory'>;
  clock: Pick<BusClock, 'now'>;
  /** When the log was last told of the switch, on the clock of the bus. */
  announcedAt(): number;
  /** Called some time after each sweep, to ask the switch what it does not report. */
  poll(): Promise<unknown>;
  report: Report;
  background: Background;
}

/** Decides when one switch sends discovery frames: at once on a port that comes up, then in sweeps. */
export class Sweeps {
  private readonly needs: Needs;
  private timer: NodeJS.Timeout | undefined;
  private startedAt: number | undefined;
  private hasRules = false;

  constructor(needs: Needs) {
    this.needs = needs;
  }

  /** Once the switch has its rules. */
  start(): void {
    const { channel, pace, ports, arrivals, fabric } = this.needs;
    const isReturning = ports.all().some(({ ref }) => fabric.links.at(ref).some(({ carrierKept }) => carrierKept));
    channel.signal.addEventListener('abort', () => clearTimeout(this.timer));
    this.hasRules = true;
    pace.whenThereIsRoom(() => {
      if (channel.signal.aborted) return () => 0;
      const startedAt = (this.startedAt = performance.now());
      const since = this.needs.announcedAt();
      // Each switch has a phase of its own, which spreads the sweep over its interval. The search covers the wait.
      this.schedule(Math.min(SEARCH_MS, pace.sweepIntervalMs / 2) + Math.random() * pace.sweepIntervalMs);
      this.needs.unanswered.update();
      const searched = this.searchAll();
      const isUnseen = ({ ref }: SwitchPort): boolean =>
        !fabric.links.at(ref).some(({ openedAt }) => openedAt >= since);
      const hasCrossed = (port: SwitchPort): boolean => arrivals.at(port).reachedAt >= startedAt;
      return (kind) => searched.filter((port) => (kind === 'searched' || hasCrossed(port)) && isUnseen(port)).length;
    }, isReturning);
  }

  portCameUp(port: SwitchPort): void {
    this.search(port);
    if (this.startedAt !== undefined) this.needs.unanswered.update();
  }

  /**
   * A frame that left its switch at `issuedAt` has shown a new link. One goes back at once, unless one has just got
   * through or is on its way. It is routine, so it gets no answer itself. Gives false if the switch cannot send yet.
   */
  answer(port: SwitchPort, issuedAt: number): boolean {
    const { arrivals, sender } = this.needs;
    if (!this.hasRules) return false;
    // The port's own frame may be among those that are read in this turn.
    setImmediate(() => {
      const hasGotThrough = performance.now() - arrivals.at(port).reachedAt < EARLY_FRAME_LIFETIME_MS;
      if (port.status === 'up' && port.sentAt < issuedAt && !hasGotThrough) sender.send(port, true);
    });
    return true;
  }

  private search(port: SwitchPort, gapsMs = GAPS_AFTER_UP_MS): void {
    if (port.status !== 'up' || this.startedAt === undefined) return;
    const { clock, report, background } = this.needs;
    const arrivals = this.needs.arrivals.at(port);
    const { early } = arrivals;
    arrivals.early = undefined;
    if (early && clock.now() - early.seenAt < EARLY_FRAME_LIFETIME_MS)
      report({ type: 'frame.seen', data: { ...early, isAnswered: true } });
    background(this.sendUntilFound(port, gapsMs));
  }

  /** Gives the ports that it searches. */
  searchAll(): SwitchPort[] {
    const ports = this.needs.ports.all().filter((port) => port.status === 'up' && !this.wasFoundFromFarEnd(port));
    for (const port of ports) this.search(port, GAPS_AFTER_CONNECT_MS);
    return ports;
  }

  /** In quiet discovery a frame is heard only in a window, so both ends of a link must search at once. */
  searchUnlinked(): void {
    const { ports, fabric } = this.needs;
    for (const port of ports.all()) if (!hasAllLinks(port.ref, fabric)) this.search(port);
  }

  private async sendUntilFound(port: SwitchPort, gapsMs: number[]): Promise<void> {
    const { sender, fabric, arrivals } = this.needs;
    const { changes } = port;
    const startedAt = performance.now();
    sender.openWindow(port);
    sender.send(port, false);
    for (const gapMs of gapsMs) {
      await sleep(gapMs, undefined, { ref: false });
      if (port.changes !== changes || port.isReserved || hasAllLinks(port.ref, fabric)) return;
      const isHeard = isOnItsWayToLog(port.ref, arrivals.at(port), fabric, startedAt);
      if (!isHeard && !this.isBeingChecked(port, startedAt - EARLY_FRAME_LIFETIME_MS)) sender.send(port, false);
    }
  }

  /** Once a frame has come in, the verifiers ask for what else they need. More frames would only lengthen their queue. */
  private isBeingChecked(port: SwitchPort, heardSince: number): boolean {
    // What has come in at a shared port says nothing of its other links.
    if (this.needs.fabric.inventory.isShared(port.ref)) return false;
    const links = this.needs.fabric.links.at(port.ref);
    if (links.length === 0) return this.needs.arrivals.at(port).heardAt > heardSince;
    return links.some(({ state }) => state === 'pending');
  }

  /** While this switch waited its turn, a neighbour's search may have done the work. */
  private wasFoundFromFarEnd(port: SwitchPort): boolean {
    const { fabric, announcedAt } = this.needs;
    if (fabric.inventory.isShared(port.ref)) return false;
    return fabric.links.at(port.ref).some((link) => isActive(link) && link.openedAt > announcedAt());
  }

  private schedule(delayMs: number): void {
    this.timer = setTimeout(() => {
      const intervalMs = this.needs.pace.sweepIntervalMs;
      const { wire, isBusy } = this.needs.channel;
      if (!wire.isCongested && !isBusy) this.sweep(intervalMs);
      this.schedule(intervalMs);
    }, delayMs);
  }

  private sweep(intervalMs: number): void {
    const { ports, sender, liveness, fabric, poll, background } = this.needs;
    const quietSince = performance.now() - 1.2 * intervalMs;
    for (const port of isDiscoveryQuiet(fabric.policy) ? [] : ports.all()) {
      if (port.status !== 'up' || port.isReserved) continue;
      sender.openWindow(port);
      const isKnown = knownLinksAt(port.ref, fabric).length > 0;
      if (!isKnown && this.isBeingChecked(port, quietSince)) continue;
      // A link that has fallen may be one that only BDDP crosses.
      sender.send(port, isKnown, !isKnown && fabric.links.idsAt(port.ref).length > 0);
      if (quietSince > (this.startedAt ?? Infinity)) liveness.checkSilence(port, quietSince);
    }
    this.needs.unanswered.update();
    // Later, so that reading the table does not delay the frames whose transit is timed. And on a beat that all
    // switches share, since waking up is most of what an idle edge costs.
    const beatMs = Math.min(intervalMs / 5, POLL.longestBeatMs);
    const delayMs = POLL.afterMs + beatMs - ((performance.now() + POLL.afterMs) % beatMs);
    setTimeout(() => background(poll()), delayMs).unref();
  }
}
