import { MalformedMessage } from './malformed-message.ts';

/** A cursor that cannot leave the structure it was made for. */
export class Reader {
  constructor(
    private readonly bytes: Buffer,
    /** Names the structure in errors. */
    private readonly subject: string,
    private offset = 0,
    private readonly end = bytes.length,
  ) {}

  get remainingBytes(): number {
    return this.end - this.offset;
  }

  uint(sizeBytes: 1 | 2 | 4): number {
    return this.bytes.readUIntBE(this.skip(sizeBytes), sizeBytes);
  }

  uint64(): bigint {
    return this.bytes.readBigUInt64BE(this.skip(8));
  }

  /** A view of the message, not a copy. */
  take(sizeBytes: number): Buffer {
    return this.bytes.subarray(this.skip(sizeBytes), this.offset);
  }

  /** Returns the offset of the first byte skipped. */
  skip(sizeBytes: number): number {
    if (sizeBytes > this.remainingBytes) {
      throw this.malformed(`is cut short: it needs ${sizeBytes} more bytes and has ${this.remainingBytes}`);
    }
    this.offset += sizeBytes;
    return this.offset - sizeBytes;
  }

  /** The rest of an inner structure whose stated length includes the `headerBytes` already read. */
  enter(subject: string, lengthBytes: number, headerBytes: number): Reader {
    const available = this.remainingBytes + headerBytes;
    if (lengthBytes < headerBytes || lengthBytes > available) {
      throw this.malformed(`${subject} claims ${lengthBytes} bytes, outside ${headerBytes} to ${available}`);
    }
    return new Reader(this.bytes, `${this.subject} ${subject}`, this.skip(lengthBytes - headerBytes), this.offset);
  }

  malformed(fault: string): MalformedMessage {
    return new MalformedMessage(`${this.subject} ${fault}`);
  }
}
