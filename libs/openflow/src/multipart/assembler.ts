import { decode } from '../decode.ts';
import { xidOf } from '../header.ts';
import type { Message } from '../message.ts';
import { MalformedMessage } from '../wire/malformed-message.ts';
import { multipartReplies, type MultipartReply } from './reply.ts';

export interface AssemblerLimits {
  /** Wire bytes held for all unfinished replies together. Decoded, they take several times as much. */
  maxBytes: number;
  maxOpenReplies: number;
}

export type Assembly =
  | { status: 'complete'; reply: MultipartReply }
  /** More pieces follow. */
  | { status: 'partial' }
  /** Given with the last piece of a reply that outgrew `maxBytes`. A huge table is no fault of the switch. */
  | { status: 'too-large'; reason: string };

interface OpenReply {
  type: MultipartReply['type'];
  /** Undefined once the reply is too large to keep. */
  pieces: MultipartReply[] | undefined;
  heldBytes: number;
}

export function isMultipartReply(message: Pick<Message, 'type'>): message is MultipartReply {
  return multipartReplies.has(message);
}

/** Joins the pieces of one connection's multipart replies. Replies with different xids may interleave. */
export class MultipartAssembler {
  private readonly open = new Map<number, OpenReply>();
  private readonly limits: AssemblerLimits;
  private heldBytes = 0;

  constructor({ maxBytes = 32 * 1024 * 1024, maxOpenReplies = 64 }: Partial<AssemblerLimits> = {}) {
    this.limits = { maxBytes, maxOpenReplies };
  }

  /** Takes one raw piece. Throws only MalformedMessage. */
  push(raw: Buffer): Assembly {
    const piece = decode(raw);
    if (!isMultipartReply(piece)) throw new MalformedMessage(`${piece.type} is not a known multipart reply`);
    const xid = xidOf(raw);
    if (!piece.more && !this.open.has(xid)) return { status: 'complete', reply: piece };
    const reply = this.open.get(xid) ?? { type: piece.type, pieces: [], heldBytes: 0 };
    if (reply.type !== piece.type) throw new MalformedMessage(`${reply.type} continues as ${piece.type}`);
    if (!this.open.has(xid) && this.open.size >= this.limits.maxOpenReplies) {
      throw new MalformedMessage(`more than ${this.limits.maxOpenReplies} multipart replies are unfinished`);
    }
    this.open.set(xid, reply);
    this.hold(reply, piece, raw.length);
    if (piece.more) return { status: 'partial' };
    this.forget(xid);
    if (reply.pieces) return { status: 'complete', reply: join(reply.pieces, piece) };
    return { status: 'too-large', reason: `${reply.type} does not fit the limit of ${this.limits.maxBytes} bytes` };
  }

  /** Frees a reply whose request failed or timed out. Do not push its later pieces: they would look whole. */
  forget(xid: number): void {
    this.heldBytes -= this.open.get(xid)?.heldBytes ?? 0;
    this.open.delete(xid);
  }

  private hold(reply: OpenReply, piece: MultipartReply, sizeBytes: number): void {
    if (reply.pieces && this.heldBytes + sizeBytes <= this.limits.maxBytes) {
      reply.pieces.push(piece);
      reply.heldBytes += sizeBytes;
      this.heldBytes += sizeBytes;
    } else {
      this.heldBytes -= reply.heldBytes;
      reply.heldBytes = 0;
      reply.pieces = undefined;
    }
  }
}

function join(pieces: MultipartReply[], last: MultipartReply): MultipartReply {
  if (!('entries' in last)) return last;
  const entries = pieces.flatMap<unknown>((piece) => ('entries' in piece ? piece.entries : []));
  // `push` saw to it that all pieces have one type.
  return { ...last, entries } as MultipartReply;
}
