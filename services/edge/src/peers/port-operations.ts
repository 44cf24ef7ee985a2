import type { Cause, Port } from '@linkvet/events';
import { sendBurst, sinkBursts } from '../procedures/bursts.ts';
import { receiveFrom } from '../procedures/crossing.ts';
import type { Harvest, Launch } from '../switch/bouncer.ts';
import { awaitCarrierLoss, hasLostCarrier, release, reserve, restore, shut, type Shutting } from '../switch/carrier.ts';
import { measureTraffic, readReceived, readTraffic, type Traffic } from '../switch/counters.ts';
import type { Session } from '../switch/session.ts';
import type { SwitchPort } from '../switch/switch-port.ts';
import { Trouble } from '../trouble.ts';

const JUST_NOW_MS = 5_000;

/**
 * All that a procedure can do at one end of a link. The other end may be on another edge, so arguments and
 * results are plain JSON, and every duration is measured where the port is.
 */
export class PortOperations {
  readonly #session: Session;
  readonly #number: number;

  constructor(session: Session, port: number) {
    this.#session = session;
    this.#number = port;
  }

  /** Gives the port's count of changes. */
  async sendFrame(routine: boolean): Promise<number> {
    const port = this.#upPort();
    this.#session.discovery.send(port, routine);
    return port.changes;
  }

  /** Gives the port's count of changes, once the switch has done all that it was sent. */
  async confirmUp(): Promise<number> {
    await this.#session.channel.barrier();
    return this.#upPort().changes;
  }

  async receiveFrom(from: Port, waitsMs: readonly number[], routine: boolean): Promise<number | null> {
    return receiveFrom(this.#session, this.#port(), from, waitsMs, routine);
  }

  async armProbe(probe: string, peer: Port): Promise<void> {
    if (this.#port().flapLease) throw new Trouble(`Port ${this.#port().key} is being flapped`);
    return this.#session.bouncer.arm(this.#upPort(), probe, peer);
  }

  async launchProbe(launch: Launch): Promise<number | null> {
    return this.#session.bouncer.launch(this.#upPort(), launch);
  }

  async selfTestProbe(probe: string): Promise<void> {
    return this.#session.bouncer.selfTest(this.#upPort(), probe);
  }

  async harvestProbe(probe: string, readCounters: boolean, enoughCopies: number | null): Promise<Harvest> {
    return this.#session.bouncer.harvest(this.#port(), probe, readCounters, enoughCopies);
  }

  async readTraffic(): Promise<Traffic> {
    return readTraffic(this.#session, this.#port());
  }

  async measureTraffic(negligiblePackets: number): Promise<number> {
    return measureTraffic(this.#session, this.#port(), negligiblePackets);
  }

  async cameUpJustNow(): Promise<boolean> {
    return performance.now() - this.#port().cameUpAt < JUST_NOW_MS;
  }

  async reserve(leaseMs: number): Promise<void> {
    reserve(this.#session, this.#port(), leaseMs);
  }

  async renew(): Promise<void> {
    this.#port().flapLease?.refresh();
  }

  async shut(shutting: Shutting): Promise<number> {
    return shut(this.#session, this.#port(), shutting);
  }

  async awaitCarrierLoss(timeoutMs: number): Promise<boolean> {
    const port = this.#port();
    const isLost = await awaitCarrierLoss(this.#session, port, timeoutMs);
    port.changesWhenDark = port.changes;
    return isLost;
  }

  async hasStayedDark(): Promise<boolean> {
    const port = this.#port();
    return hasLostCarrier(port) && port.changes === port.changesWhenDark;
  }

  async restore(cause: Cause): Promise<void> {
    const port = this.#port();
    await restore(this.#session, port, cause);
    // The guarded controller has shut it, so there is no return to wait for.
    if (!port.flapLease) throw new Trouble(`Port ${port.key} was taken from the flap`);
  }

  async awaitUp(timeoutMs: number): Promise<boolean> {
    const port = this.#port();
    await port.changed.until(() => port.status === 'up' || port.status === 'gone', timeoutMs);
    return this.#port().status === 'up';
  }

  async release(): Promise<void> {
    release(this.#session, this.#port());
  }

  async sinkBursts(durationMs: number): Promise<void> {
    return sinkBursts(this.#session, this.#upPort(), durationMs);
  }

  async sendBurst(frames: number): Promise<void> {
    return sendBurst(this.#session, this.#upPort(), frames);
  }

  async readReceived(): Promise<[port: number, packets: number][]> {
    return readReceived(this.#session);
  }

  /** Whether the guarded controller sent this discovery frame out of the port. */
  async claimGuardedFrame(frame: string, isTruncated: boolean): Promise<boolean> {
    return this.#session.guard?.gate.claim(this.#port(), frame, isTruncated) ?? false;
  }

  #port(): SwitchPort {
    const { dpid, ports, signal } = this.#session;
    const port = ports.get(this.#number);
    if (signal.aborted) throw new Trouble(`Switch ${dpid} is not connected`);
    if (!port) throw new Trouble(`Switch ${dpid} has no port ${this.#number}`);
    return port;
  }

  #upPort(): SwitchPort {
    const port = this.#port();
    if (port.status !== 'up') throw new Trouble(`Port ${port.key} is not up`);
    return port;
  }
}
