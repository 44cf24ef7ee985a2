import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode, encode, encodeInPieces, hasMore, MultipartAssembler, withoutEntries } from '../index.ts';
import type { MultipartReply } from '../index.ts';
import { flowStats, messages, seeded } from '../testing/arbitraries.ts';

/** Eight bytes an entry. */
function groups(count: number): MultipartReply {
  const entries = Array.from({ length: count }, (_, groupId) => ({ groupType: 'all' as const, groupId, buckets: [] }));
  return { type: 'group-desc-reply', entries };
}

describe('splitting and assembling', () => {
  test('gives the reply back, whatever the size of the pieces', () => {
    const property = fc.property(fc.array(flowStats), fc.nat(2000), (entries, maxPieceBytes) => {
      const reply: MultipartReply = { type: 'flow-stats-reply', entries };
      const assembler = new MultipartAssembler();
      const outcomes = encodeInPieces(reply, 7, maxPieceBytes).map((piece) => assembler.push(piece));
      expect(outcomes.pop()).toStrictEqual({ status: 'complete', reply });
      expect(outcomes.filter(({ status }) => status !== 'partial')).toEqual([]);
    });
    fc.assert(property, { ...seeded, numRuns: 60 });
  });

  test('fills each piece as far as a message allows', () => {
    const pieces = encodeInPieces(groups(10_000), 1);
    expect(pieces.map((piece) => [piece.length, hasMore(piece)])).toEqual([
      [65528, true],
      [16 + 8 * 10_000 - 65512, false],
    ]);
  });

  test('keeps interleaved replies apart', () => {
    const assembler = new MultipartAssembler();
    const [a, b] = [encodeInPieces(groups(4), 1, 32), encodeInPieces(groups(3), 2, 32)];
    expect([a[0]!, b[0]!, a[1]!, b[1]!].map((piece) => assembler.push(piece)).slice(2)).toEqual([
      { status: 'complete', reply: groups(4) },
      { status: 'complete', reply: groups(3) },
    ]);
  });

  test('never passes off the tail of a reply that was too large as the whole, and has room again afterwards', () => {
    const assembler = new MultipartAssembler({ maxBytes: 48 });
    const statuses = (count: number): string[] =>
      encodeInPieces(groups(count), 1, 24).map((piece) => assembler.push(piece).status);
    expect(statuses(4)).toEqual(['partial', 'partial', 'partial', 'too-large']);
    expect(statuses(2)).toEqual(['partial', 'complete']);
  });

  test('bounds the number of unfinished replies', () => {
    const assembler = new MultipartAssembler({ maxOpenReplies: 1 });
    const firstPiece = (xid: number): Buffer => encode({ ...groups(1), more: true }, xid);
    assembler.push(firstPiece(1));
    expect(() => assembler.push(firstPiece(2))).toThrow('more than 1 multipart replies are unfinished');
    assembler.forget(1);
    expect(assembler.push(firstPiece(2))).toEqual({ status: 'partial' });
  });

  test('refuses a reply that changes its kind', () => {
    const assembler = new MultipartAssembler();
    assembler.push(encode({ ...groups(1), more: true }, 1));
    expect(() => assembler.push(encode({ type: 'port-desc-reply', entries: [] }, 1))).toThrow(
      'group-desc-reply continues as port-desc-reply',
    );
  });
});

describe('taking entries out', () => {
  const hidden = { flow: (cookie: bigint) => cookie % 2n === 1n, group: (groupId: number) => groupId % 2 === 1 };

  test('leaves the other entries, the xid and the flags', () => {
    const replies = fc.oneof(messages['flow-stats-reply'], messages['group-desc-reply'], messages['group-stats-reply']);
    const property = fc.property(replies, fc.boolean(), (reply, more) => {
      const entries = reply.entries.filter((entry) =>
        'cookie' in entry ? !hidden.flow(entry.cookie) : !hidden.group(entry.groupId),
      );
      const expected = encode({ ...reply, entries, more } as MultipartReply, 9);
      expect(withoutEntries(encode({ ...reply, more }, 9), hidden).toString('hex')).toBe(expected.toString('hex'));
    });
    fc.assert(property, seeded);
  });

  test('leaves even bytes that decoding would drop', () => {
    const raw = encode(groups(2), 1);
    const paddingOffset = 19;
    raw[paddingOffset] = 0xaa;
    const filtered = withoutEntries(raw, hidden);
    expect(decode(filtered)).toEqual(groups(1));
    expect(filtered.subarray(16)).toEqual(raw.subarray(16, 24));
  });

  test('leaves other messages alone', () => {
    const raw = encode({ type: 'port-desc-reply', entries: [] }, 1);
    expect(withoutEntries(raw, hidden)).toBe(raw);
  });
});
