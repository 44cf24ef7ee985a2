import { HEADER_BYTES } from './constants.ts';
import { MalformedMessage } from './wire/malformed-message.ts';

const LENGTH_KNOWN_BYTES = 4;

/** Cuts one connection's byte stream into whole raw messages. It never holds more than one message. */
export class Framer {
  /** Room for the start of a header until the length is known, then for the whole message. */
  private partial = Buffer.allocUnsafe(LENGTH_KNOWN_BYTES);
  private filledBytes = 0;

  /** How much of an unfinished message has arrived. */
  get pendingBytes(): number {
    return this.filledBytes;
  }

  /**
   * A message that lies within `chunk` is a view of it; only one that spans chunks is copied.
   * After a MalformedMessage the stream cannot be followed any further: close the connection.
   */
  push(chunk: Buffer): Buffer[] {
    const messages: Buffer[] = [];
    let offset = 0;
    while (offset < chunk.length) {
      const startsHere = this.filledBytes === 0 && offset + LENGTH_KNOWN_BYTES <= chunk.length;
      const end = startsHere ? offset + statedLength(chunk, offset) : Infinity;
      if (end <= chunk.length) {
        messages.push(chunk.subarray(offset, end));
        offset = end;
      } else {
        offset += this.gather(chunk, offset, messages);
      }
    }
    return messages;
  }

  /** Returns how many bytes it took from `chunk`. */
  private gather(chunk: Buffer, offset: number, messages: Buffer[]): number {
    const copiedBytes = chunk.copy(this.partial, this.filledBytes, offset);
    this.filledBytes += copiedBytes;
    if (this.filledBytes < this.partial.length) return copiedBytes;
    if (this.filledBytes === LENGTH_KNOWN_BYTES) {
      const whole = Buffer.allocUnsafe(statedLength(this.partial, 0));
      this.partial.copy(whole);
      this.partial = whole;
    } else {
      messages.push(this.partial);
      this.partial = Buffer.allocUnsafe(LENGTH_KNOWN_BYTES);
      this.filledBytes = 0;
    }
    return copiedBytes;
  }
}

function statedLength(bytes: Buffer, offset: number): number {
  const lengthBytes = bytes.readUInt16BE(offset + 2);
  if (lengthBytes < HEADER_BYTES) {
    throw new MalformedMessage(`message claims ${lengthBytes} bytes, fewer than its own header`);
  }
  return lengthBytes;
}
