import type { Socket } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import {
  decode,
  describeError,
  encode,
  hasMore,
  isMultipartReply,
  MultipartAssembler,
  typeOf,
  xidOf,
} from '@linkvet/openflow';
import type { Message, MessageOf, MessageType } from '@linkvet/openflow';
import { ignoreFailure, OperationFailed } from './failure.ts';
import { InFlight } from './in-flight.ts';
import { Wire, type WireListener } from './wire.ts';

const REQUEST_TIMEOUT_MS = 8_000;
const KEEP_ALIVE_MS = 5_000;
const SILENT_PERIODS_TO_CLOSE = 3;
/** A switch that lists its rules may say nothing meanwhile. Once it has done so, it gets twice as long as that took. */
const FIRST_LISTING_MS = 60_000;
const ECHO: Message = { type: 'echo-request', data: Buffer.alloc(0) };
const UNASKED: ReadonlySet<MessageType> = new Set(['hello', 'packet-in', 'port-status', 'flow-removed']);

/** Transaction ids from here up are those of the guarded controller's requests. */
export const FIRST_GUARD_XID = 2 ** 31;

/** Whether the cause of a failure is an error message of the switch, as against its silence or loss. */
export function isRefusal(cause: string): boolean {
  return cause.startsWith('The switch refused');
}

export function isTableFull(cause: string): boolean {
  return isRefusal(cause) && cause.includes('table-full');
}

interface Pending {
  expected: MessageType | undefined;
  /** Gets the pieces of a reply, which are then not joined. */
  take?(piece: Buffer): void;
  settle(result: Message | OperationFailed): void;
}

/** A connection to a switch: requests with their replies, and keep-alive. */
export class Channel {
  readonly wire: Wire;
  /** Gets every message that is not the answer to a request of this channel. */
  listener: WireListener;
  /** Aborts when the connection closes. */
  readonly signal: AbortSignal;
  /** Counts the messages that were refused because a table is full. */
  fullRefusals = 0;
  private readonly pending = new InFlight<number, Pending>();
  private readonly assembler = new MultipartAssembler();
  private readonly keepAlive: NodeJS.Timeout;
  private xid = 0;
  private silentPeriods = 0;
  private readonly listings = { open: 0, since: 0, totalMs: 0, patienceMs: FIRST_LISTING_MS };

  constructor(socket: Socket, listener: WireListener) {
    const closing = new AbortController();
    this.signal = closing.signal;
    this.listener = listener;
    this.wire = new Wire(socket, {
      message: (raw, receivedAt) => this.receive(raw, receivedAt),
      closed: (cause, malformed) => {
        clearInterval(this.keepAlive);
        for (const { settle } of this.pending.all()) settle(new OperationFailed(`The switch is gone: ${cause}`));
        closing.abort();
        this.listener.closed(cause, malformed);
      },
    });
    this.keepAlive = setInterval(() => this.checkAlive(), KEEP_ALIVE_MS);
  }

  /** Whether the switch is listing its rules, and so may be reading nothing else. */
  get isBusy(): boolean {
    return this.listings.open > 0;
  }

  /** For how long it has been, in all. */
  get busyMs(): number {
    return this.listings.totalMs + (this.isBusy ? performance.now() - this.listings.since : 0);
  }

  /** Calls `giveUp` once the switch has had this long, not counting while it is busy. Gives a function that cancels. */
  afterWaiting(timeoutMs: number, giveUp: () => void): () => void {
    const deadline = performance.now() - this.busyMs + timeoutMs;
    let isCancelled = false;
    const check = (): void => {
      if (isCancelled) return;
      const leftMs = deadline - (performance.now() - this.busyMs);
      if (leftMs > 1) timer = wait(Math.max(leftMs, timeoutMs / 10));
      else giveUp();
    };
    // After a pause of this process, timers run before reads. The answer may be waiting in the socket.
    const wait = (ms: number): NodeJS.Timeout => setTimeout(() => setImmediate(check), ms).unref();
    let timer = wait(timeoutMs);
    return () => {
      isCancelled = true;
      clearTimeout(timer);
    };
  }

  nextXid(): number {
    this.xid = (this.xid % (FIRST_GUARD_XID - 1)) + 1;
    return this.xid;
  }

  send(message: Message, xid = this.nextXid()): void {
    this.wire.write(encode(message, xid));
  }

  /** Rejects with an OperationFailed if the switch answers with an error, goes away, or does not answer. */
  request<Reply extends MessageType>(
    message: Message,
    expected: Reply,
    timeoutMs = REQUEST_TIMEOUT_MS,
    take?: Pending['take'],
  ): Promise<MessageOf<Reply>> {
    const { closedBecause } = this.wire;
    if (closedBecause !== undefined) return Promise.reject(new OperationFailed(`The switch is gone: ${closedBecause}`));
    return new Promise((resolve, reject) => {
      const xid = this.nextXid();
      const settle = (result: Message | OperationFailed): void => {
        if (!this.pending.delete(xid)) return;
        cancel();
        this.assembler.forget(xid);
        if (result instanceof OperationFailed) return reject(result);
        if (result.type === 'error')
          return reject(new OperationFailed(`The switch refused a ${message.type}: ${describeError(result)}`));
        resolve(result as MessageOf<Reply>);
      };
      const giveUp = (): void => settle(new OperationFailed(`The switch did not answer a ${message.type}`));
      let cancel = this.afterWaiting(timeoutMs, giveUp);
      const takePiece = (piece: Buffer): void => {
        cancel();
        cancel = this.afterWaiting(timeoutMs, giveUp);
        take?.(piece);
      };
      this.pending.set(xid, { expected, settle, take: take && takePiece });
      this.send(message, xid);
    });
  }

  /**
   * Has the switch list rules, and hands over each piece undecoded. Some take many seconds and read nothing else
   * meanwhile. So no wait runs out until the switch has answered this, or the barrier behind it.
   */
  async list(
    request: MessageOf<'flow-stats-request'>,
    take: (piece: Buffer) => void,
    timeoutMs?: number,
  ): Promise<void> {
    const { listings } = this;
    const startedAt = performance.now();
    if (listings.open++ === 0) listings.since = startedAt;
    const listed = this.request(request, 'flow-stats-reply', timeoutMs, take);
    await Promise.race([listed, this.barrier()]).catch(ignoreFailure);
    listings.patienceMs = 2 * (performance.now() - startedAt);
    if (--listings.open === 0) listings.totalMs += performance.now() - listings.since;
    await listed;
  }

  /** Whether the switch answers within this time, busy or not. */
  async echo(timeoutMs = REQUEST_TIMEOUT_MS): Promise<void> {
    const answered = this.request(ECHO, 'echo-reply', timeoutMs);
    const late = async (): Promise<void> => {
      await sleep(timeoutMs, undefined, { ref: false });
      await nextTurn();
      throw new OperationFailed('The switch did not answer an echo-request');
    };
    await Promise.race([answered, late()]);
  }

  async barrier(timeoutMs?: number): Promise<void> {
    await this.request({ type: 'barrier-request' }, 'barrier-reply', timeoutMs);
  }

  /** Sends `messages` and a barrier. Gives, for each, the error with which the switch refused it, if it did. */
  async confirm(messages: readonly Message[]): Promise<(string | undefined)[]> {
    const errors: (string | undefined)[] = messages.map(() => undefined);
    const xids = messages.map((message, index) => {
      const xid = this.nextXid();
      const settle = (result: Message | OperationFailed): void => {
        if (!(result instanceof OperationFailed) && result.type === 'error') {
          errors[index] = `The switch refused a ${message.type}: ${describeError(result)}`;
        }
      };
      this.pending.set(xid, { expected: undefined, settle });
      this.send(message, xid);
      return xid;
    });
    await this.barrier().finally(() => xids.forEach((xid) => this.pending.delete(xid)));
    if (errors.some((error) => error && isTableFull(error))) this.fullRefusals++;
    return errors;
  }

  /** Like `confirm`, but any refusal is an OperationFailed. */
  async insist(messages: readonly Message[]): Promise<void> {
    const refusal = (await this.confirm(messages)).find(Boolean);
    if (refusal) throw new OperationFailed(refusal);
  }

  private receive(raw: Buffer, receivedAt: number): void {
    this.silentPeriods = 0;
    const type = typeOf(raw);
    if (type === 'echo-request') return this.send({ type: 'echo-reply', data: raw.subarray(8) }, xidOf(raw));
    const pending = UNASKED.has(type) ? undefined : this.pending.get(xidOf(raw));
    if (!pending || (type !== pending.expected && type !== 'error')) return this.listener.message(raw, receivedAt);
    if (pending.take && type === 'flow-stats-reply') {
      pending.take(raw);
      return hasMore(raw) ? undefined : pending.settle({ type, entries: [] });
    }
    if (!isMultipartReply({ type }) && !hasMore(raw)) return pending.settle(decode(raw));

    const assembly = this.assembler.push(raw);
    if (assembly.status === 'complete') pending.settle(assembly.reply);
    if (assembly.status === 'too-large') pending.settle(new OperationFailed(assembly.reason));
  }

  /** Counts periods, not time, so that a pause of this process does not pass for silence of the switch. */
  private checkAlive(): void {
    const { since, patienceMs } = this.listings;
    const isExcused = this.isBusy && performance.now() - since < patienceMs;
    const isStuck = this.isBusy && performance.now() - since > Math.max(patienceMs, 2 * FIRST_LISTING_MS);
    if (isStuck || (this.silentPeriods++ >= SILENT_PERIODS_TO_CLOSE && !isExcused))
      return this.wire.close('the switch stopped answering');
    if (this.silentPeriods > 1) this.request(ECHO, 'echo-reply').catch(() => undefined);
  }
}
