import type { Socket } from 'node:net';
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
import { OperationFailed } from './failure.ts';
import { Wire, type WireListener } from './wire.ts';

const REQUEST_TIMEOUT_MS = 8_000;
const KEEP_ALIVE_MS = 5_000;
const SILENT_PERIODS_TO_CLOSE = 3;
const UNASKED: ReadonlySet<MessageType> = new Set(['hello', 'packet-in', 'port-status', 'flow-removed']);

/** Transaction ids from here up are those of the guarded controller's requests. */
export const FIRST_GUARD_XID = 2 ** 31;

/** Whether the cause of a failure is an error message of the switch, as against its silence or loss. */
export function isRefusal(cause: string): boolean {
  return cause.startsWith('The switch refused');
}

interface Pending {
  expected: MessageType | undefined;
  settle(result: Message | OperationFailed): void;
}

/** A connection to a switch: requests with their replies, and keep-alive. */
export class Channel {
  readonly wire: Wire;
  /** Gets every message that is not the answer to a request of this channel. */
  listener: WireListener;
  /** Aborts when the connection closes. */
  readonly signal: AbortSignal;
  private readonly pending = new Map<number, Pending>();
  private readonly assembler = new MultipartAssembler();
  private readonly keepAlive: NodeJS.Timeout;
  private xid = 0;
  private silentPeriods = 0;

  constructor(socket: Socket, listener: WireListener) {
    const closing = new AbortController();
    this.signal = closing.signal;
    this.listener = listener;
    this.wire = new Wire(socket, {
      message: (raw, receivedAt) => this.receive(raw, receivedAt),
      closed: (cause, malformed) => {
        clearInterval(this.keepAlive);
        for (const { settle } of [...this.pending.values()])
          settle(new OperationFailed(`The switch is gone: ${cause}`));
        closing.abort();
        this.listener.closed(cause, malformed);
      },
    });
    this.keepAlive = setInterval(() => this.checkAlive(), KEEP_ALIVE_MS);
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
  ): Promise<MessageOf<Reply>> {
    const { closedBecause } = this.wire;
    if (closedBecause !== undefined) return Promise.reject(new OperationFailed(`The switch is gone: ${closedBecause}`));
    return new Promise((resolve, reject) => {
      const xid = this.nextXid();
      const settle = (result: Message | OperationFailed): void => {
        if (!this.pending.delete(xid)) return;
        clearTimeout(timer);
        this.assembler.forget(xid);
        if (result instanceof OperationFailed) return reject(result);
        if (result.type === 'error')
          return reject(new OperationFailed(`The switch refused a ${message.type}: ${describeError(result)}`));
        resolve(result as MessageOf<Reply>);
      };
      // After a pause of this process, timers run before reads. The answer may be waiting in the socket.
      const giveUp = (): void => settle(new OperationFailed(`The switch did not answer a ${message.type}`));
      const timer = setTimeout(() => setImmediate(giveUp), timeoutMs);
      this.pending.set(xid, { expected, settle });
      this.send(message, xid);
    });
  }

  async echo(timeoutMs?: number): Promise<void> {
    await this.request({ type: 'echo-request', data: Buffer.alloc(0) }, 'echo-reply', timeoutMs);
  }

  async barrier(): Promise<void> {
    await this.request({ type: 'barrier-request' }, 'barrier-reply');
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
    if (!isMultipartReply({ type }) && !hasMore(raw)) return pending.settle(decode(raw));

    const assembly = this.assembler.push(raw);
    if (assembly.status === 'complete') pending.settle(assembly.reply);
    if (assembly.status === 'too-large') pending.settle(new OperationFailed(assembly.reason));
  }

  /** Counts periods, not time, so that a pause of this process does not pass for silence of the switch. */
  private checkAlive(): void {
    if (this.silentPeriods++ >= SILENT_PERIODS_TO_CLOSE) return this.wire.close('the switch stopped answering');
    if (this.silentPeriods > 1) this.echo().catch(() => undefined);
  }
}
