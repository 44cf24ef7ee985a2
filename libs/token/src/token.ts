import { createHmac, timingSafeEqual } from 'node:crypto';
import type { Port } from '@linkvet/events';
import type { Keyring } from './keyring.ts';

export const TOKEN_LIFETIME_MS = 10_000;

export interface Claims {
  readonly origin: Port;
  readonly epoch: number;
  /** Milliseconds on the clock of the bus. */
  readonly issuedAt: number;
  /** Tells apart the tokens of one instant. */
  readonly serial: number;
  /** A sweep of a port whose link is known, which need not become an event. */
  readonly routine: boolean;
}

const EPOCH_BYTES = 4;
const CLAIM_BYTES = 25;
const TAG_BYTES = 16;
export const TOKEN_BYTES = EPOCH_BYTES + CLAIM_BYTES + TAG_BYTES;

function pack({ origin, issuedAt, serial, routine }: Claims): Buffer {
  const bytes = Buffer.alloc(CLAIM_BYTES);
  bytes.write(origin.dpid, 'hex');
  bytes.writeUInt32BE(origin.port, 8);
  bytes.writeDoubleBE(issuedAt, 12);
  bytes.writeUInt32BE(serial, 20);
  bytes.writeUInt8(Number(routine), 24);
  return bytes;
}

function unpack(bytes: Buffer, epoch: number): Claims {
  const origin = { dpid: bytes.toString('hex', 0, 8), port: bytes.readUInt32BE(8) };
  return {
    origin,
    epoch,
    issuedAt: bytes.readDoubleBE(12),
    serial: bytes.readUInt32BE(20),
    routine: bytes[24] === 1,
  };
}

function hmac(key: Buffer, data: Buffer): Buffer {
  return createHmac('sha256', key).update(data).digest();
}

function mask(bytes: Buffer, hidingKey: Buffer, tag: Buffer): Buffer {
  const stream = hmac(hidingKey, tag);
  for (let index = 0; index < bytes.length; index++) stream[index] = stream.readUInt8(index) ^ bytes.readUInt8(index);
  return stream.subarray(0, bytes.length);
}

/**
 * The epoch, the hidden claims, then their HMAC-SHA-256 tag. The tag also seeds the stream that hides the claims
 * (a synthetic IV), so a token needs no nonce and fits a frame that no switch truncates by default.
 */
export function seal(claims: Claims, keyring: Keyring): Buffer {
  const { signing, hiding } = keyring.forEpoch(claims.epoch);
  const plain = pack(claims);
  const tag = hmac(signing, plain).subarray(0, TAG_BYTES);
  const epoch = Buffer.alloc(EPOCH_BYTES);
  epoch.writeUInt32BE(claims.epoch);
  return Buffer.concat([epoch, mask(plain, hiding, tag), tag]);
}

export function unseal(token: Buffer, keyring: Keyring): Claims | undefined {
  if (token.length !== TOKEN_BYTES) return undefined;
  const epoch = token.readUInt32BE();
  const { signing, hiding } = keyring.forEpoch(epoch);
  const tag = token.subarray(-TAG_BYTES);
  const plain = mask(token.subarray(EPOCH_BYTES, -TAG_BYTES), hiding, tag);
  return timingSafeEqual(hmac(signing, plain).subarray(0, TAG_BYTES), tag) ? unpack(plain, epoch) : undefined;
}
