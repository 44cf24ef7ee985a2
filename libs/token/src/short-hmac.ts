import { hash } from 'node:crypto';

const BLOCK_BYTES = 64;
const PAD = { inner: 0x36, outer: 0x5c };
const scratch = Buffer.alloc(2 * BLOCK_BYTES);

function hashBehindKey(key: Buffer, pad: number, data: Buffer): Buffer {
  for (let index = 0; index < BLOCK_BYTES; index++) scratch[index] = pad ^ (key[index] ?? 0);
  scratch.set(data, BLOCK_BYTES);
  // Through a string, since a digest that comes as a Buffer gets memory of its own, which is slow to collect.
  return Buffer.from(hash('sha256', scratch.subarray(0, BLOCK_BYTES + data.length), 'binary'), 'binary');
}

/**
 * HMAC-SHA-256 (RFC 2104) where the key and the data each fit one block. `createHmac` gives the same, but setting
 * up and collecting its native object takes several times as long, and each discovery frame needs two.
 */
export function shortHmac(key: Buffer, data: Buffer): Buffer {
  if (key.length > BLOCK_BYTES || data.length > BLOCK_BYTES)
    throw new RangeError(`the key and the data may each have at most ${BLOCK_BYTES} bytes`);
  return hashBehindKey(key, PAD.outer, hashBehindKey(key, PAD.inner, data));
}
