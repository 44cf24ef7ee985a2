import { MAX_MESSAGE_BYTES } from '../constants.ts';
import { encode } from '../encode.ts';
import { MULTIPART_HEADER_BYTES } from '../header.ts';
import type { MultipartReply } from './reply.ts';

/** Encodes a reply as pieces of whole entries. An entry larger than `maxPieceBytes` gets a piece to itself. */
export function encodeInPieces(reply: MultipartReply, xid: number, maxPieceBytes = MAX_MESSAGE_BYTES): Buffer[] {
  if (!('entries' in reply)) return [encode(reply, xid)];
  const encodeRange = (start: number, end: number, more: boolean): Buffer =>
    encode({ ...reply, entries: reply.entries.slice(start, end), more } as MultipartReply, xid);
  const roomBytes = Math.min(maxPieceBytes, MAX_MESSAGE_BYTES) - MULTIPART_HEADER_BYTES;
  const pieces: Buffer[] = [];
  let start = 0;
  let usedBytes = 0;
  for (let index = 0; index < reply.entries.length; index += 1) {
    const entryBytes = encodeRange(index, index + 1, false).length - MULTIPART_HEADER_BYTES;
    if (index > start && usedBytes + entryBytes > roomBytes) {
      pieces.push(encodeRange(start, index, true));
      start = index;
      usedBytes = 0;
    }
    usedBytes += entryBytes;
  }
  return [...pieces, encodeRange(start, reply.entries.length, false)];
}
