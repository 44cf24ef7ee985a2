import { connect } from 'node:net';
import { formatAddress, type Address } from '@linkvet/config';
import { decode, encode, hello, MalformedMessage, negotiate, xidOf } from '@linkvet/openflow';
import type { Logger, Metrics } from '@linkvet/telemetry';
import type { Channel } from '../wire/channel.ts';
import { Wire } from '../wire/wire.ts';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2_000;
const HELLO_TIMEOUT_MS = 10_000;
/** A controller that hangs up sooner is backed off from like one that does not answer. */
const SETTLED_MS = 5_000;
const KEEP_ALIVE_MS = 5_000;

export interface DialerNeeds {
  dpid: string;
  channel: Pick<Channel, 'signal'>;
  metrics: Pick<Metrics, 'guardedSwitches'>;
  log: Logger;
}

export interface ControllerListener {
  /** OpenFlow 1.3 has been agreed. */
  connected(controller: Wire): void;
  message(raw: Buffer): void;
  disconnected(): void;
}

/** Keeps a connection to the controller for as long as the switch has one to the edge. */
export class Dialer {
  private readonly needs: DialerNeeds;
  private readonly address: Address;
  private readonly listener: ControllerListener;
  private wire: Wire | undefined;
  private connectedAt: number | undefined;
  private failures = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(needs: DialerNeeds, address: Address, listener: ControllerListener) {
    this.needs = needs;
    this.address = address;
    this.listener = listener;
  }

  start(): void {
    this.dial();
    this.needs.channel.signal.addEventListener('abort', () => {
      clearTimeout(this.timer);
      this.wire?.close('the switch is gone');
    });
  }

  private dial(): void {
    const socket = connect({ ...this.address, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
    const wire = new Wire(socket, {
      message: (raw) => (this.connectedAt === undefined ? this.greeted(wire, raw) : this.listener.message(raw)),
      closed: (cause) => this.closed(cause),
    });
    this.wire = wire;
    this.timer = setTimeout(() => wire.close('the controller sent no hello'), HELLO_TIMEOUT_MS);
    wire.write(encode(hello(), 0));
  }

  private greeted(wire: Wire, raw: Buffer): void {
    const first = decode(raw);
    if (first.type !== 'hello') throw new MalformedMessage('the first message is not a hello');
    const agreed = negotiate(first);
    if (!agreed.ok) {
      wire.write(encode(agreed.reply, xidOf(raw)));
      return wire.close(agreed.reason);
    }
    const { dpid, metrics, log } = this.needs;
    clearTimeout(this.timer);
    this.connectedAt = performance.now();
    metrics.guardedSwitches.inc();
    log.info({ dpid }, 'connected to the guarded controller');
    this.listener.connected(wire);
  }

  private closed(cause: string): void {
    const { dpid, channel, metrics, log } = this.needs;
    const { connectedAt } = this;
    clearTimeout(this.timer);
    this.connectedAt = undefined;
    if (connectedAt !== undefined) {
      if (performance.now() - connectedAt > SETTLED_MS) this.failures = 0;
      metrics.guardedSwitches.dec();
      this.listener.disconnected();
    }
    if (channel.signal.aborted) return;
    if (this.failures === 0 || connectedAt !== undefined) {
      const controller = formatAddress(this.address);
      log.warn({ dpid, controller, cause }, 'no connection to the guarded controller; will keep trying');
    }
    // Spread out, so that a controller that returns does not meet every switch in the same instant.
    const pauseMs = Math.min(FIRST_PAUSE_MS * 2 ** this.failures++, LONGEST_PAUSE_MS) * (0.5 + Math.random() / 2);
    this.timer = setTimeout(() => this.dial(), pauseMs);
  }
}
