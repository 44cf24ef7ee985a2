import type { Metrics } from '@linkvet/telemetry';
import type { Wire } from '../wire/wire.ts';
import { Attempt, type ControllerTarget, type Health } from './attempt.ts';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2_000;
/** A controller that hangs up sooner is backed off from like one that does not answer. */
const SETTLED_MS = 5_000;

export interface DialerNeeds {
  metrics: Pick<Metrics, 'guardedSwitches'>;
}

export interface ControllerListener {
  /** OpenFlow 1.3 has been agreed. */
  connected(controller: Wire): void;
  message(raw: Buffer): void;
  disconnected(): void;
  health(health: Health): void;
}

/** Keeps a connection to one controller until it is stopped. */
export class Dialer {
  private readonly needs: DialerNeeds;
  private readonly target: ControllerTarget;
  private readonly listener: ControllerListener;
  private attempt: Attempt | undefined;
  private connectedAt: number | undefined;
  private failures = 0;
  private timer: NodeJS.Timeout | undefined;
  private isStopped = false;

  constructor(needs: DialerNeeds, target: ControllerTarget, listener: ControllerListener) {
    this.needs = needs;
    this.target = target;
    this.listener = listener;
  }

  start(): void {
    const { listener } = this;
    this.attempt = new Attempt(this.target, {
      greeted: (wire) => this.greeted(wire),
      message: (raw) => listener.message(raw),
      health: (health) => (this.isStopped ? undefined : listener.health(health)),
      closed: () => this.closed(),
    });
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
    this.attempt?.wire.close('the switch is gone');
  }

  private greeted(wire: Wire): void {
    this.connectedAt = performance.now();
    this.needs.metrics.guardedSwitches.inc();
    this.listener.connected(wire);
  }

  private closed(): void {
    const { connectedAt } = this;
    this.connectedAt = undefined;
    if (connectedAt !== undefined) {
      if (performance.now() - connectedAt > SETTLED_MS) this.failures = 0;
      this.needs.metrics.guardedSwitches.dec();
      this.listener.disconnected();
    }
    if (this.isStopped) return;
    // Spread out, so that a controller that returns does not meet every switch in the same instant.
    const pauseMs = Math.min(FIRST_PAUSE_MS * 2 ** this.failures++, LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2);
    this.timer = setTimeout(() => this.start(), pauseMs);
  }
}
