import { ethernetFrame, etherTypeOf, isAddressedTo } from '../frames.ts';
import type { Host } from '../network.ts';
import type { Stop, Wire } from './wire.ts';

/** IEEE 802's second EtherType for local experiments. */
export const TUNNEL_ETHER_TYPE = 0x88b6;
const PIECE_BYTES = 1400;
const MAX_PIECES = 8;
const LAST_PIECE = 0x8000;
const PIECE_START = 16;

/** One end of a relay through the fabric itself. A full-size frame leaves no room for a header, so it goes in pieces. */
export function tunnelEnd(wire: Wire, self: Host, peer: Host): Stop {
  let pieces: Buffer[] = [];

  function wrap(frame: Buffer): void {
    for (let start = 0; start < frame.length; start += PIECE_BYTES) {
      const piece = frame.subarray(start, start + PIECE_BYTES);
      const header = Buffer.alloc(2);
      header.writeUInt16BE(piece.length | (start + piece.length === frame.length ? LAST_PIECE : 0));
      wire.send(ethernetFrame(peer.mac, self.mac, TUNNEL_ETHER_TYPE, Buffer.concat([header, piece])));
    }
  }

  function unwrap(frame: Buffer): void {
    const header = frame.readUInt16BE(PIECE_START - 2);
    pieces = [...pieces.slice(1 - MAX_PIECES), frame.subarray(PIECE_START, PIECE_START + (header & ~LAST_PIECE))];
    if (header & LAST_PIECE) wire.send(Buffer.concat(pieces.splice(0)));
  }

  return wire.listen((frame) => {
    if (etherTypeOf(frame) !== TUNNEL_ETHER_TYPE) wrap(frame);
    else if (isAddressedTo(frame, self.mac) && frame.length >= PIECE_START) unwrap(frame);
  });
}
