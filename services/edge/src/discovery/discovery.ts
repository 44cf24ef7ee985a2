import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { DISCOVERY_ETH_TYPES, isDiscoveryQuiet, PRIORITY } from '@linkvet/events';
import { isStanding } from '@linkvet/fabric';
import { flowMod, output, packetOut, type FlowMod } from '@linkvet/openflow';
import { removalOf, timeoutSeconds, TO_CONTROLLER } from '../openflow/flow-mods.ts';
import { COOKIE } from '../openflow/ownership.ts';
import type { Session } from '../switch/session.ts';
import type { SwitchPort } from '../switch/switch-port.ts';
import { checkSilence, knownLinkAt } from './liveness.ts';

/** Ports drop frames just after they come up. */
const GAPS_AFTER_UP_MS = [10, 40, 100, 250, 600, 1_500];
/** A switch that has just connected is busy, and its neighbours may not have their traps yet. */
const GAPS_AFTER_CONNECT_MS = [400, 600, 1_500];
const SEARCH_MS = GAPS_AFTER_CONNECT_MS.reduce((sum, gapMs) => sum + gapMs);
const WINDOW_MS = 500;
const MAX_SWEEP_FRAMES_PER_SECOND = 1_000;
const POLL = { afterMs: 50, longestBeatMs: 1_000 };
const EARLY_FRAME_LIFETIME_MS = 250;

/** Sends one switch's discovery frames: at once on a port that comes up, then in sweeps. */
export class Discovery {
  private readonly session: Session;
  private readonly windows = new Map<SwitchPort, NodeJS.Timeout>();
  private serial = randomInt(2 ** 32);
  private sweepTimer: NodeJS.Timeout | undefined;
  private hasRules = false;
  private startedAt: number | undefined;

  constructor(session: Session) {
    this.session = session;
  }

  get isQuiet(): boolean {
    return isDiscoveryQuiet(this.session.edge.fabric.policy);
  }

  /** Once the switch has its rules. */
  start(): void {
    if (this.hasRules) return;
    this.hasRules = true;
    const { edge, flows, signal } = this.session;
    this.session.background(flows.read(null));
    signal.addEventListener('abort', () => clearTimeout(this.sweepTimer));
    edge.pace.whenThereIsRoom(() => {
      if (signal.aborted) return 0;
      this.startedAt = performance.now();
      // Each switch has a phase of its own, which spreads the sweep over its interval. The search covers the wait.
      this.scheduleSweep(Math.min(SEARCH_MS, this.intervalMs() / 2) + Math.random() * this.intervalMs());
      return this.searchAll();
    });
  }

  portCameUp(port: SwitchPort, gapsMs = GAPS_AFTER_UP_MS): void {
    if (port.status !== 'up' || this.startedAt === undefined) return;
    const { edge } = this.session;
    const { early } = port.arrivals;
    port.arrivals.early = undefined;
    if (early && edge.bus.clock.now() - early.seenAt < EARLY_FRAME_LIFETIME_MS)
      edge.reporter.report({ type: 'frame.seen', data: early });
    this.session.background(this.search(port, gapsMs));
  }

  /** Gives how many ports it searches. */
  searchAll(): number {
    const ports = [...this.session.ports.values()].filter(
      (port) => port.status === 'up' && !this.wasFoundFromFarEnd(port),
    );
    for (const port of ports) this.portCameUp(port, GAPS_AFTER_CONNECT_MS);
    return ports.length;
  }

  /** In quiet discovery a frame is heard only in a window, so both ends of a link must search at once. */
  searchUnlinked(): void {
    const { ports, edge } = this.session;
    for (const port of ports.values()) if (!edge.fabric.links.holder(port.ref)) this.portCameUp(port);
  }

  send(port: SwitchPort, routine: boolean): void {
    const { channel, edge } = this.session;
    const { bus, fabric, frames } = edge;
    const isIndirect = fabric.inventory.at(port.ref)?.planned.kind === 'indirect';
    for (const broadcast of isIndirect ? [false, true] : [false]) {
      this.serial = (this.serial + 1) % 2 ** 32;
      const claims = {
        origin: port.ref,
        epoch: fabric.epochs.current,
        issuedAt: bus.clock.now(),
        serial: this.serial,
        routine,
      };
      const frame = frames.build(claims, port.address, broadcast);
      channel.send(packetOut([output(port.ref.port)], frame));
      port.countOwn(1, frame.length);
    }
  }

  /** Lets discovery frames in at a port for a while. Outside quiet discovery they always may. */
  openWindow(port: SwitchPort): void {
    if (!this.isQuiet) return;
    const { channel } = this.session;
    const rules = DISCOVERY_ETH_TYPES.map((ethType): FlowMod => {
      const match = { inPort: port.ref.port, ethType };
      const hardTimeoutSeconds = timeoutSeconds(WINDOW_MS) + 1;
      return flowMod({
        cookie: COOKIE.window,
        priority: PRIORITY.trap,
        match,
        hardTimeoutSeconds,
        instructions: TO_CONTROLLER,
      });
    });
    for (const rule of rules) channel.send(rule);
    clearTimeout(this.windows.get(port));
    const close = (): void => {
      this.windows.delete(port);
      for (const rule of rules) channel.send(removalOf(rule));
    };
    this.windows.set(port, setTimeout(close, WINDOW_MS).unref());
  }

  private async search(port: SwitchPort, gapsMs: number[]): Promise<void> {
    const { changes } = port;
    const startedAt = performance.now();
    this.openWindow(port);
    this.send(port, false);
    for (const gapMs of gapsMs) {
      await sleep(gapMs, undefined, { ref: false });
      if (port.changes !== changes || port.flapLease || this.session.edge.fabric.links.holder(port.ref)) return;
      if (!this.isInHand(port, startedAt - EARLY_FRAME_LIFETIME_MS)) this.send(port, false);
    }
  }

  /** Once a frame has come in, the verifiers ask for what else they need. More frames would only lengthen their queue. */
  private isInHand(port: SwitchPort, heardSince: number): boolean {
    const links = this.session.edge.fabric.links.at(port.ref);
    return links.some(({ state }) => state === 'pending') || (links.length === 0 && port.arrivals.heardAt > heardSince);
  }

  /** While this switch waited its turn, a neighbour's search may have done the work. */
  private wasFoundFromFarEnd(port: SwitchPort): boolean {
    const { edge, announcedAt } = this.session;
    return edge.fabric.links.at(port.ref).some((link) => isStanding(link) && link.openedAt > announcedAt);
  }

  private intervalMs(): number {
    const { portCount, fabric } = this.session.edge;
    return Math.max(fabric.policy.sweepIntervalMs, (1000 * portCount) / MAX_SWEEP_FRAMES_PER_SECOND);
  }

  private scheduleSweep(delayMs: number): void {
    this.sweepTimer = setTimeout(() => {
      const intervalMs = this.intervalMs();
      if (!this.session.channel.wire.isCongested) this.sweep(intervalMs);
      this.scheduleSweep(intervalMs);
    }, delayMs);
  }

  private sweep(intervalMs: number): void {
    const { session } = this;
    const quietSince = performance.now() - 1.2 * intervalMs;
    for (const port of this.isQuiet ? [] : session.ports.values()) {
      if (port.status !== 'up' || port.flapLease) continue;
      const isKnown = knownLinkAt(port.ref, session.edge.fabric) !== undefined;
      if (!isKnown && this.isInHand(port, quietSince)) continue;
      this.send(port, isKnown);
      if (quietSince > (this.startedAt ?? Infinity)) checkSilence(session, port, quietSince);
    }
    // Later, so that reading the table does not delay the frames whose transit is timed. And on a beat that all
    // switches share, since waking up is most of what an idle edge costs.
    const beatMs = Math.min(intervalMs / 5, POLL.longestBeatMs);
    const delayMs = POLL.afterMs + beatMs - ((performance.now() + POLL.afterMs) % beatMs);
    setTimeout(() => session.background(session.flows.poll()), delayMs).unref();
  }
}
