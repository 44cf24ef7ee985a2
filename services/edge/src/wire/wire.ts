import type { Socket } from 'node:net';
import { Framer, MalformedMessage } from '@linkvet/openflow';

/** A peer this far behind has stopped reading. */
const MAX_UNSENT_BYTES = 16 * 1024 * 1024;
/** Only what the socket holds shows that a peer is behind, so little may wait outside it. */
const MAX_GATHERED_BYTES = 64 * 1024;
/** After this much, a peer waits for the next turn of the loop. Node would read 32 times as much from it first. */
const FAIR_SHARE_BYTES = 64 * 1024;
const LINGER_MS = 1_000;

export interface WireListener {
  /** `receivedAt` is `performance.now()` when the bytes were read. May throw MalformedMessage. */
  message(raw: Buffer, receivedAt: number): void;
  closed(cause: string, malformed: boolean): void;
}

/** One TCP or TLS connection, as whole OpenFlow messages. What is sent in one turn of the loop is one write. */
export class Wire {
  readonly socket: Socket;
  private readonly listener: WireListener;
  private readonly framer = new Framer();
  private readonly queued: Buffer[] = [];
  private queuedBytes = 0;
  private readBytes = 0;
  private isPaused = false;
  private isFlushDue = false;
  private cause: string | undefined;

  constructor(socket: Socket, listener: WireListener) {
    this.socket = socket;
    this.listener = listener;
    socket.setNoDelay(true);
    socket.on('data', (chunk: Buffer) => this.read(chunk));
    socket.on('error', (error) => this.close(error.message));
    socket.on('close', () => this.close('the peer closed the connection'));
  }

  get closedBecause(): string | undefined {
    return this.cause;
  }

  /** Whether the peer is behind, so that what can wait should. */
  get isCongested(): boolean {
    return this.socket.writableNeedDrain;
  }

  /** Reads nothing more until `resume`. */
  pause(): void {
    this.isPaused = true;
    this.socket.pause();
  }

  resume(): void {
    this.isPaused = false;
    this.socket.resume();
  }

  write(raw: Buffer): void {
    if (this.queued.length === 0) setImmediate(() => this.flush());
    this.gather(raw);
  }

  /** For the control path. It leaves with the rest of the read that brought it, not at the end of the turn. */
  forward(raw: Buffer): void {
    this.gather(raw);
    if (this.isFlushDue) return;
    this.isFlushDue = true;
    queueMicrotask(() => {
      this.isFlushDue = false;
      this.flush();
    });
  }

  flush(): void {
    const [first, second] = this.queued;
    if (!first) return;
    this.socket.write(second ? Buffer.concat(this.queued) : first);
    // A list that was merely replaced would keep its messages until a full collection.
    this.queued.length = 0;
    this.queuedBytes = 0;
    if (this.socket.writableLength > MAX_UNSENT_BYTES) this.close('the peer stopped reading');
  }

  close(cause: string, malformed = false): void {
    if (this.cause !== undefined) return;
    this.cause = cause;
    this.flush();
    this.socket.end();
    setTimeout(() => this.socket.destroy(), LINGER_MS).unref();
    this.listener.closed(cause, malformed);
  }

  /** Hands the listener a message that was read before it was listening. */
  deliver(raw: Buffer): void {
    this.dispatch(() => [raw]);
  }

  private gather(raw: Buffer): void {
    if (this.cause !== undefined) return;
    this.queued.push(raw);
    this.queuedBytes += raw.length;
    if (this.queuedBytes >= MAX_GATHERED_BYTES) this.flush();
  }

  private read(chunk: Buffer): void {
    this.dispatch(() => this.framer.push(chunk));
    this.readBytes += chunk.length;
    if (this.readBytes < FAIR_SHARE_BYTES) return;
    this.readBytes = 0;
    this.socket.pause();
    setImmediate(() => this.isPaused || this.socket.resume());
  }

  private dispatch(messages: () => Buffer[]): void {
    const receivedAt = performance.now();
    try {
      for (const raw of this.cause === undefined ? messages() : []) {
        if (this.cause === undefined) this.listener.message(raw, receivedAt);
      }
    } catch (error) {
      if (!(error instanceof MalformedMessage)) throw error;
      this.close(`malformed OpenFlow message: ${error.message}`, true);
    }
  }
}
