import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encode, Framer, MalformedMessage } from './index.ts';
import { anyMessage, bytes, seeded } from './testing/arbitraries.ts';

const chunkSizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });

function frame(stream: Buffer, sizes: number[], framer = new Framer()): Buffer[] {
  const messages: Buffer[] = [];
  for (let offset = 0, turn = 0; offset < stream.length; turn += 1) {
    const end = offset + sizes[turn % sizes.length]!;
    messages.push(...framer.push(stream.subarray(offset, end)));
    offset = end;
  }
  return messages;
}

test('any split of the stream gives the same messages', () => {
  const property = fc.property(fc.array(anyMessage), chunkSizes, (messages, sizes) => {
    const raws = messages.map((message, xid) => encode(message, xid));
    const asHex = (list: Buffer[]): string[] => list.map((raw) => raw.toString('hex'));
    expect(asHex(frame(Buffer.concat(raws), sizes))).toEqual(asHex(raws));
  });
  fc.assert(property, seeded);
});

test('arbitrary bytes are given back, held or refused, never lost', () => {
  const mostlySmall = fc
    .array(fc.oneof(fc.constant(0), fc.nat(24)), { size: 'large' })
    .map((list) => Buffer.from(list));
  const property = fc.property(fc.oneof(bytes(0, 400), mostlySmall), chunkSizes, (stream, sizes) => {
    const framer = new Framer();
    let messages: Buffer[];
    try {
      messages = frame(stream, sizes, framer);
    } catch (error) {
      return error instanceof MalformedMessage;
    }
    return Buffer.concat(messages).equals(stream.subarray(0, stream.length - framer.pendingBytes));
  });
  fc.assert(property, seeded);
});

test('the largest message arrives a byte at a time', () => {
  const raw = encode({ type: 'echo-request', data: Buffer.alloc(65527, 'ab') }, 1);
  expect(frame(raw, [1]).map((message) => message.equals(raw))).toEqual([true]);
});

test('a message within one chunk is not copied', () => {
  const chunk = encode({ type: 'barrier-request' }, 1);
  const [message] = new Framer().push(chunk);
  chunk[7] = 9;
  expect(message![7]).toBe(9);
});

test.each([1, 3, 8])('a length below eight is refused, in chunks of %i', (size) => {
  expect(() => frame(Buffer.from('0402000700000000', 'hex'), [size])).toThrow('claims 7 bytes');
});
