// Accessors for whole raw messages, as the framer gives them, so that a proxy need not decode.
import { HEADER_BYTES } from './constants.ts';
import { plainMessages, type MessageType } from './message.ts';
import { multipartReplies } from './multipart/reply.ts';
import { multipartRequests } from './multipart/request.ts';

/** The type codes that need more than a table lookup. */
export const TypeCode = { HELLO: 0, ERROR: 1, MULTIPART_REQUEST: 18, MULTIPART_REPLY: 19 } as const;
export const MULTIPART_HEADER_BYTES = 16;
export const MORE_FLAG = 1;

export function versionOf(raw: Buffer): number {
  return raw.readUInt8(0);
}

export function typeCodeOf(raw: Buffer): number {
  return raw.readUInt8(1);
}

export function xidOf(raw: Buffer): number {
  return raw.readUInt32BE(4);
}

/** Changes the message in place, and returns it. */
export function setXid(raw: Buffer, xid: number): Buffer {
  raw.writeUInt32BE(xid, 4);
  return raw;
}

/** The `type` that `decode` gives, if the message is well formed. */
export function typeOf(raw: Buffer): MessageType {
  const code = typeCodeOf(raw);
  if (code === TypeCode.HELLO) return 'hello';
  if (code === TypeCode.ERROR) return 'error';
  if (!isMultipart(raw)) return plainMessages.typeOf(code) ?? 'opaque';
  const kind = raw.readUInt16BE(HEADER_BYTES);
  if (code === TypeCode.MULTIPART_REPLY) return multipartReplies.typeOf(kind) ?? 'opaque';
  // No request that has a name here comes in pieces.
  return hasMore(raw) ? 'opaque' : (multipartRequests.typeOf(kind) ?? 'opaque');
}

/** Whether this is a multipart message, of any kind, that another piece will follow under the same xid. */
export function hasMore(raw: Buffer): boolean {
  return isMultipart(raw) && (raw.readUInt16BE(HEADER_BYTES + 2) & MORE_FLAG) !== 0;
}

function isMultipart(raw: Buffer): boolean {
  const code = typeCodeOf(raw);
  return (
    (code === TypeCode.MULTIPART_REQUEST || code === TypeCode.MULTIPART_REPLY) && raw.length >= MULTIPART_HEADER_BYTES
  );
}
