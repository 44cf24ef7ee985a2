import { expect, test } from 'vitest';
import { decode, describeError, encode, hello, negotiate, versionOf, type Hello } from '../index.ts';

test.each<[string, Omit<Hello, 'type'>, boolean]>([
  ['1.3 alone', hello(), true],
  ['1.0 to 1.5', { version: 6, versions: [1, 2, 3, 4, 5, 6] }, true],
  ['1.3 without a bitmap', { version: 4 }, true],
  ['1.5 without a bitmap', { version: 6 }, true],
  ['1.0 and 1.5 but not 1.3', { version: 6, versions: [1, 6] }, false],
  ['1.0 without a bitmap', { version: 1 }, false],
])('a peer that offers %s', (_name, peer, agrees) => {
  expect(negotiate({ type: 'hello', ...peer }).ok).toBe(agrees);
});

test('a refusal says what was offered, and answers in a version that the peer reads', () => {
  const outcome = negotiate({ type: 'hello', version: 1 });
  if (outcome.ok) throw new Error('expected a refusal');
  expect(outcome.reason).toBe('the peer offers OpenFlow 1.0, but OpenFlow 1.3 is required');
  expect(describeError(outcome.reply)).toBe('hello-failed: incompatible');
  const raw = encode(outcome.reply, 0);
  expect(versionOf(raw)).toBe(1);
  expect(decode(raw)).toEqual(outcome.reply);
});

test.each([
  ['an unknown element before the bitmap', '00630005ff000000' + '0001000800000012', [1, 4]],
  ['an element of length zero', '00010000', undefined],
  ['text', Buffer.from('hello there').toString('hex'), undefined],
])('a hello may hold %s', (_name, body, versions) => {
  const raw = encode({ type: 'opaque', typeCode: 0, body: Buffer.from(body, 'hex') }, 0);
  expect(decode(raw)).toEqual({ type: 'hello', version: 4, versions });
});
