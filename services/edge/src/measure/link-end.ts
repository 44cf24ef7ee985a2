import type { Cause, Port } from '@linkvet/events';
import type { Crossings } from '../discovery/crossings.ts';
import type { FrameSender } from '../discovery/sender.ts';
import type { Carrier, Shutting } from '../switch/carrier.ts';
import type { Counters, Traffic } from '../switch/counters.ts';
import type { SwitchPort } from '../switch/port.ts';
import type { Ports } from '../switch/ports.ts';
import type { Channel } from '../wire/channel.ts';
import { OperationFailed } from '../wire/failure.ts';
import type { BurstSender } from './burst-sender.ts';
import type { Launch, ProbeResult, ProbeRules } from './probe-rules.ts';

const JUST_NOW_MS = 5_000;

/** The parts of a switch that measurements use. */
export interface Instruments {
  channel: Pick<Channel, 'barrier' | 'signal'>;
  ports: Pick<Ports, 'get'>;
  carrier: Carrier;
  counters: Counters;
  sender: Pick<FrameSender, 'send'>;
  crossings: Crossings;
  probeRules: ProbeRules;
  bursts: BurstSender;
}

/** Gives these operations of a port, on whichever edge holds its switch. */
export type EndAt<Operation extends keyof LinkEnd> = (port: Port) => Pick<LinkEnd, Operation>;

/**
 * All that a measurement can do at one end of a link. The other end may be on another edge, so arguments and
 * results are plain JSON, and every duration is measured where the port is.
 */
export class LinkEnd {
  readonly #at: Instruments;
  readonly #ref: Port;

  constructor(instruments: Instruments, port: Port) {
    this.#at = instruments;
    this.#ref = port;
  }

  /** Gives the port's count of changes. */
  async sendFrame(routine: boolean): Promise<number> {
    const port = this.#upPort();
    this.#at.sender.send(port, routine);
    return port.changes;
  }

  /** Gives the port's count of changes, once the switch has done all that it was sent. */
  async confirmUp(): Promise<number> {
    await this.#at.channel.barrier();
    return this.#upPort().changes;
  }

  async receiveFrom(from: Port, waitsMs: readonly number[], routine: boolean): Promise<number | null> {
    return this.#at.crossings.receive(this.#port(), from, waitsMs, routine);
  }

  async armProbe(probe: string, peer: Port): Promise<void> {
    if (this.#port().isReserved) throw new OperationFailed(`Port ${this.#port().key} is being flapped`);
    return this.#at.probeRules.arm(this.#upPort(), probe, peer);
  }

  async launchProbe(launch: Launch): Promise<number | null> {
    return this.#at.probeRules.launch(this.#upPort(), launch);
  }

  async selfTestProbe(probe: string): Promise<void> {
    return this.#at.probeRules.selfTest(this.#upPort(), probe);
  }

  async finishProbe(probe: string, readCounters: boolean, enoughCopies: number | null): Promise<ProbeResult> {
    return this.#at.probeRules.finish(this.#port(), probe, readCounters, enoughCopies);
  }

  async readTraffic(): Promise<Traffic> {
    return this.#at.counters.readTraffic(this.#port());
  }

  async measureTraffic(negligiblePackets: number): Promise<number> {
    return this.#at.counters.measureTraffic(this.#port(), negligiblePackets);
  }

  async cameUpJustNow(): Promise<boolean> {
    return performance.now() - this.#port().cameUpAt < JUST_NOW_MS;
  }

  async reserve(leaseMs: number): Promise<void> {
    this.#at.carrier.reserve(this.#port(), leaseMs);
  }

  async renew(): Promise<void> {
    this.#at.carrier.renew(this.#port());
  }

  async shut(shutting: Shutting): Promise<number> {
    return this.#at.carrier.shut(this.#port(), shutting);
  }

  async awaitCarrierLoss(timeoutMs: number): Promise<boolean> {
    return this.#at.carrier.awaitLoss(this.#port(), timeoutMs);
  }

  async hasStayedDark(): Promise<boolean> {
    return this.#at.carrier.hasStayedDark(this.#port());
  }

  async restore(cause: Cause): Promise<void> {
    const port = this.#port();
    await this.#at.carrier.restore(port, cause);
    // The guarded controller has shut it, so there is no return to wait for.
    if (!port.isReserved) throw new OperationFailed(`Port ${port.key} was taken from the flap`);
  }

  async awaitUp(timeoutMs: number): Promise<boolean> {
    const port = this.#port();
    await port.changed.until(() => port.status === 'up' || port.status === 'gone', timeoutMs);
    return this.#port().status === 'up';
  }

  async release(): Promise<void> {
    this.#at.carrier.release(this.#port());
  }

  async sinkBursts(durationMs: number): Promise<void> {
    return this.#at.bursts.sink(this.#upPort(), durationMs);
  }

  async sendBurst(frames: number): Promise<void> {
    return this.#at.bursts.send(this.#upPort(), frames);
  }

  async readReceived(): Promise<[port: number, packets: number][]> {
    return this.#at.counters.readReceived();
  }

  #port(): SwitchPort {
    const { dpid, port: number } = this.#ref;
    const port = this.#at.ports.get(number);
    if (this.#at.channel.signal.aborted) throw new OperationFailed(`Switch ${dpid} is not connected`);
    if (!port) throw new OperationFailed(`Switch ${dpid} has no port ${number}`);
    return port;
  }

  #upPort(): SwitchPort {
    const port = this.#port();
    if (port.status !== 'up') throw new OperationFailed(`Port ${port.key} is not up`);
    return port;
  }
}
