import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decode, describeError, encode, errorMessage, flowMod, flowStatsRequest, MalformedMessage } from './index.ts';
import { output, packetOut, peekPacketIn, setXid, typeOf, withoutEntries, xidOf, type Message } from './index.ts';
import { anyMessage, bytes, messages, seeded, u32 } from './testing/arbitraries.ts';

const hex = (digits: string): Buffer => Buffer.from(digits.replaceAll(' ', ''), 'hex');

test.each(Object.entries<fc.Arbitrary<Message>>(messages))('%s survives a round trip', (_type, arbitrary) => {
  const property = fc.property(arbitrary, u32, (message, xid) => {
    const raw = encode(message, xid);
    expect(decode(raw)).toStrictEqual(message);
    expect([typeOf(raw), xidOf(raw)]).toEqual([message.type, xid]);
  });
  fc.assert(property, { ...seeded, numRuns: 40 });
});

test('a new xid changes nothing else', () => {
  fc.assert(
    fc.property(anyMessage, u32, (message, xid) => setXid(encode(message, 1), xid).equals(encode(message, xid))),
    seeded,
  );
});

test('peeking at a packet-in gives what decoding does', () => {
  const property = fc.property(messages['packet-in'], (message) => {
    const { inPort, ...summary } = peekPacketIn(encode(message, 0));
    expect({ ...summary, type: 'packet-in', match: message.match }).toEqual(message);
    expect(inPort).toBe(message.match.inPort);
  });
  fc.assert(property, seeded);
});

describe('bad bytes give a result or a MalformedMessage', () => {
  const readers = [decode, peekPacketIn, (raw: Buffer) => withoutEntries(raw, { flow: () => true, group: () => true })];

  function readEveryWay(raw: Buffer): void {
    for (const read of readers) {
      try {
        read(raw);
      } catch (error) {
        expect(error).toBeInstanceOf(MalformedMessage);
      }
    }
  }

  function withTrueLength(raw: Buffer): Buffer {
    raw.writeUInt16BE(raw.length, 2);
    return raw;
  }

  test('arbitrary bytes', () => {
    fc.assert(fc.property(bytes(0, 100), readEveryWay), seeded);
  });

  test('an arbitrary body under a good header', () => {
    const raws = fc
      .tuple(fc.nat(31), bytes(0, 120))
      .map(([typeCode, body]) => encode({ type: 'opaque', typeCode, body }, 0));
    fc.assert(fc.property(raws, readEveryWay), { ...seeded, numRuns: 1000 });
  });

  test('a good message, damaged and cut', () => {
    const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
    const property = fc.property(anyMessage, damage, fc.nat(), (message, changes, cut) => {
      const raw = encode(message, 0);
      for (const [position, value] of changes) raw[position % raw.length] = value;
      readEveryWay(withTrueLength(raw));
      readEveryWay(withTrueLength(raw.subarray(0, 8 + (cut % raw.length))));
    });
    fc.assert(property, { ...seeded, numRuns: 1000 });
  });
});

describe('a malformed message names its cause', () => {
  const packetOutWith = (action: string): string => `040d0020 00000000 ffffffff fffffffd 0008000000000000 ${action}`;
  const packetInWith = (match: string): string => `040a0022 00000000 ffffffff 00000000 0000000000000000 ${match} 0000`;

  test.each([
    ['0402', '2 bytes are too few for a header'],
    ['04020010 00000000', 'echo-request claims 16 bytes but has 8'],
    ['01050008 00000000', 'message of type 5 is in OpenFlow 1.0, not 1.3'],
    ['0406000c 00000000 00000000', 'features-reply is cut short: it needs 8 more bytes and has 4'],
    ['04130008 00000000', 'message of type 19 is cut short'],
    [packetOutWith('0000000000000000'), 'packet-out action list action claims 0 bytes'],
    [packetOutWith('0018000500000000'), 'action claims 5 bytes, not a multiple of 8'],
    [packetInWith('0000000400000000'), 'packet-in match has type 0, which is not OXM'],
    [packetInWith('0001000880000000'), 'packet-in match field inPort has 0 bytes instead of 4'],
  ])('%s', (digits, cause) => {
    expect(() => decode(hex(digits))).toThrow(cause);
  });
});

describe('what has no name here', () => {
  test('a multipart request in pieces stays opaque, flag and all', () => {
    const raw = hex('04120010 00000007 000d 0001 00000000');
    expect(decode(raw).type).toBe('opaque');
    expect(encode(decode(raw), 7)).toEqual(raw);
  });

  test('a repeated match field, or a mask where none belongs, is kept raw', () => {
    const other = [
      { oxmClass: 0x8000, field: 0, hasMask: false, payload: hex('00000002') },
      { oxmClass: 0x8000, field: 5, hasMask: true, payload: hex('88cc ff00') },
    ];
    const message = flowMod({ match: { inPort: 1, other } });
    expect(decode(encode(message, 0))).toEqual(message);
  });
});

describe('encode refuses what would go out as something else', () => {
  test.each<[Message, string]>([
    [flowMod({ priority: 65536 }), 'out of range'],
    [flowMod({ priority: NaN }), 'NaN is not a whole number'],
    [flowMod({ cookie: -1n }), 'out of range'],
    [flowMod({ match: { ethDst: '01:80:c2' } }), '"01:80:c2" is not a MAC address'],
    [flowMod({ match: { ipv4Dst: '10.0.0.256' } }), 'out of range'],
    [flowStatsRequest({ match: { vlanVidMask: 0x1000 } }), 'vlanVidMask needs vlanVid'],
    [packetOut([{ type: 'set-field', field: {} }], hex('')), 'set-field takes one field, not 0'],
    [packetOut([output(1)], Buffer.alloc(65496)), 'at most 65535 bytes'],
    [{ type: 'features-reply', dpid: '1', bufferCount: 0, tableCount: 1, auxiliaryId: 0, capabilities: 0 }, 'a dpid'],
  ])('case %#', (message, cause) => {
    expect(() => encode(message, 0)).toThrow(cause);
  });

  test('but takes the largest message there is', () => {
    expect(encode(packetOut([output(1)], Buffer.alloc(65495)), 0)).toHaveLength(65535);
  });
});

test('errors have readable names', () => {
  expect(describeError(errorMessage('flow-mod-failed', 'table-full'))).toBe('flow-mod-failed: table-full');
  expect(describeError({ errorType: 5, code: 99 })).toBe('flow-mod-failed: code 99');
  expect(describeError({ errorType: 77, code: 1 })).toBe('type 77: code 1');
  expect(describeError({ errorType: 0xffff, code: 2 })).toBe('experimenter: code 2');
  expect(describeError({ errorType: 3, code: 0, version: 1 })).toBe('type 3: code 0');
  expect(describeError({ errorType: 0, code: 0, version: 1 })).toBe('hello-failed: incompatible');
});
