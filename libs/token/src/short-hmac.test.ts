import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { shortHmac } from './short-hmac.ts';

it('gives what createHmac gives, for every length up to a block', () => {
  const bytes = fc.uint8Array({ maxLength: 64, size: 'max' }).map((each) => Buffer.from(each));
  fc.assert(
    fc.property(bytes, bytes, (key, data) => {
      expect(shortHmac(key, data)).toEqual(createHmac('sha256', key).update(data).digest());
    }),
    { seed: 1, numRuns: 2_000 },
  );
});

it.each([
  [65, 0],
  [0, 65],
])('refuses a key of %i bytes with data of %i', (keyBytes, dataBytes) => {
  expect(() => shortHmac(Buffer.alloc(keyBytes), Buffer.alloc(dataBytes))).toThrow('at most 64 bytes');
});
