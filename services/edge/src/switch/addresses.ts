import { portKey, type Port } from '@linkvet/events';
import { formatMac } from '@linkvet/lldp';
import type { Match } from '@linkvet/openflow';
import type { Keyring } from '@linkvet/token';

const PREFIX_BYTES = 3;
const LOCALLY_ADMINISTERED_UNICAST = 0x02;

/** The source addresses of all frames that linkvet sends. They share a prefix, and reveal no switch or port. */
export class Addresses {
  /** The source and the destination of markers, and of probes that have run out. It never leaves a switch. */
  readonly ofMarkers: Buffer;
  /** Matches all of them. */
  readonly match: Match;
  private readonly keyring: Keyring;
  private readonly prefix: Buffer;

  constructor(keyring: Keyring) {
    this.keyring = keyring;
    this.prefix = keyring.derive('address').subarray(0, PREFIX_BYTES);
    this.prefix[0] = (this.prefix.readUInt8() & 0xfc) | LOCALLY_ADMINISTERED_UNICAST;
    this.match = { ethSrc: formatMac(Buffer.concat([this.prefix], 6)), ethSrcMask: 'ff:ff:ff:00:00:00' };
    this.ofMarkers = Buffer.concat([this.prefix, keyring.derive('address of copies')], 6);
  }

  of(port: Port): Buffer {
    return Buffer.concat([this.prefix, this.keyring.derive(`address ${portKey(port)}`)], 6);
  }

  isSourceOf(frame: Buffer): boolean {
    return frame.length >= 12 && this.prefix.compare(frame, 6, 6 + PREFIX_BYTES) === 0;
  }

  /** Whether a rule that matches this source address under this mask could take one of our frames. */
  couldMatch(address: Buffer, mask: Buffer): boolean {
    return this.prefix.every((byte, index) => ((byte ^ address.readUInt8(index)) & mask.readUInt8(index)) === 0);
  }
}
