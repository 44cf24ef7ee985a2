import { encodeInPieces, setXid, type MessageOf, type PortDesc } from '@linkvet/openflow';

/** Small, so that even a modest switch describes its ports in several pieces. */
const FIRST_PIECE_BYTES = 16 + 2 * 64;

/** Encodes one connection's port-desc replies. They are polled, and seldom differ from the one before. */
export class PortDescCache {
  #isFirst = true;
  #last: { entries: readonly PortDesc[]; pieces: readonly Buffer[] } | undefined;

  encode(reply: MessageOf<'port-desc-reply'>, xid: number): Buffer[] {
    if (this.#isFirst) {
      this.#isFirst = false;
      return encodeInPieces(reply, xid, FIRST_PIECE_BYTES);
    }
    const { entries } = reply;
    if (this.#last?.entries.length !== entries.length || this.#last.entries.some((desc, at) => desc !== entries[at])) {
      this.#last = { entries, pieces: encodeInPieces(reply, 0) };
    }
    return this.#last.pieces.map((piece) => setXid(Buffer.from(piece), xid));
  }
}
