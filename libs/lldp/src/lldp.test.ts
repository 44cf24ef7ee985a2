import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeEthernet, decodeLldp, describeNeighbour, discoveryPayloadOffset, encodeEthernet } from './index.ts';
import { encodeLldp, EtherType, formatMac, MAX_NEIGHBOUR_TEXT_LENGTH, MAX_VLAN_TAGS } from './index.ts';
import { organisationTlv, organisationTlvsIn, recogniseDialect, TlvType, type Lldp } from './index.ts';

const seeded = { seed: 0x88cc, numRuns: 200 };
const hex = (digits: string): Buffer => Buffer.from(digits.replaceAll(' ', ''), 'hex');
const bytes = (minLength: number, maxLength: number): fc.Arbitrary<Buffer> =>
  fc.uint8Array({ minLength, maxLength }).map((array) => Buffer.from(array));

const mac = bytes(6, 6).map(formatMac);
const tag = fc.record({ tpid: fc.constantFrom(EtherType.VLAN, EtherType.SERVICE_VLAN), tci: fc.nat(0xffff) });
const envelopes = fc.record({
  source: mac,
  destination: mac,
  tags: fc.array(tag, { maxLength: MAX_VLAN_TAGS }),
  etherType: fc.constantFrom(EtherType.LLDP, EtherType.BDDP),
});
const identifier = fc.record({ subtype: fc.nat(8), id: bytes(1, 255) });
const tlv = fc.record({ type: fc.integer({ min: 4, max: 127 }), value: fc.oneof(bytes(0, 20), bytes(500, 511)) });
const lldps = fc.record({
  chassisId: identifier,
  portId: identifier,
  ttlSeconds: fc.nat(0xffff),
  tlvs: fc.array(tlv, { maxLength: 3 }),
});

const addresses = '0180c200000e 020000000001';
const mandatory = '0207 04 020000000001 0405 05 65746830 0602 0078';
const plain: Lldp = {
  chassisId: { subtype: 4, id: hex('020000000001') },
  portId: { subtype: 5, id: Buffer.from('eth0') },
  ttlSeconds: 120,
  tlvs: [],
};

describe('properties', () => {
  test('a frame survives a round trip', () => {
    const property = fc.property(lldps, envelopes, (lldp, envelope) => {
      const frame = encodeLldp(lldp, envelope);
      expect(decodeLldp(frame)).toEqual({ ok: true, lldp });
      expect(decodeEthernet(frame)).toMatchObject({ ok: true, ...envelope });
      expect(discoveryPayloadOffset(frame)).toBe(14 + 4 * envelope.tags.length);
    });
    fc.assert(property, seeded);
  });

  test('a frame cut at any byte gives a reason or its first TLVs, never other values', () => {
    const property = fc.property(lldps, envelopes, (lldp, envelope) => {
      const frame = encodeLldp(lldp, envelope);
      for (let length = 0; length < frame.length; length += 1) {
        const result = decodeLldp(frame.subarray(0, length));
        if (result.ok) expect(result.lldp).toEqual({ ...lldp, tlvs: lldp.tlvs.slice(0, result.lldp.tlvs.length) });
      }
    });
    fc.assert(property, { ...seeded, numRuns: 30 });
  });

  test('arbitrary bytes throw nothing and claim no port', () => {
    const starts = fc.constantFrom('', `${addresses} 88cc`, `${addresses} 8100`, `${addresses} 8942 ${mandatory}`);
    const property = fc.property(starts, fc.uint8Array({ maxLength: 200, size: 'max' }), (start, rest) => {
      const frame = Buffer.concat([hex(start), rest]);
      for (const result of [decodeEthernet(frame), decodeLldp(frame)]) {
        if (!result.ok) expect(result.reason).not.toBe('');
      }
      expect(recogniseDialect(frame)).toBeUndefined();
    });
    fc.assert(property, { ...seeded, numRuns: 1000 });
  });

  test('a neighbour is described in short printable text', () => {
    const names = fc.oneof(
      bytes(0, 511),
      fc.string({ unit: 'binary', minLength: 60, maxLength: 120 }).map(Buffer.from),
    );
    const property = fc.property(lldps, names, (lldp, value) => {
      for (const text of Object.values(describeNeighbour({ ...lldp, tlvs: [{ type: TlvType.SYSTEM_NAME, value }] }))) {
        expect(text.length).toBeLessThanOrEqual(MAX_NEIGHBOUR_TEXT_LENGTH);
        expect(text).toMatch(/^[^\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]+$/u);
      }
    });
    fc.assert(property, seeded);
  });
});

describe('decoding', () => {
  test.each([
    ['no End TLV', `88cc ${mandatory}`],
    ['one byte of padding and no End TLV', `88cc ${mandatory} 00`],
    ['rubbish after the End TLV', `88cc ${mandatory} 0000 ffffffff`],
    ['a pre-standard outer tag', `9100 0001 8100 0002 88cc ${mandatory}`],
    ['a SNAP header', `001e aaaa03 000000 88cc ${mandatory}`],
    ["Floodlight's BDDP header", `8942 20000604 0002 0000 ${mandatory}`],
  ])('takes %s', (_name, rest) => {
    expect(decodeLldp(hex(addresses + rest))).toEqual({ ok: true, lldp: plain });
  });

  test.each([
    ['0800 4500', 'the frame is neither LLDP nor BDDP'],
    ['88cc', 'the first TLV is not a chassis id'],
    ['88cc 0201 04', 'the first TLV is not a chassis id'],
    ['88cc 0202 0761 0602 0078', 'the second TLV is not a port id'],
    ['88cc 0202 0761 0402 0761 0601 78', 'the third TLV is not a time to live'],
    [`88cc ${mandatory} 0a09 6162`, 'a TLV of type 5 claims 9 bytes but has 2'],
  ])('refuses %s', (rest, reason) => {
    expect(decodeLldp(hex(addresses + rest))).toEqual({ ok: false, reason });
  });

  test('no stack of tags hides a discovery frame', () => {
    const frame = hex(`${addresses} ${'8100 0001'.repeat(300)} 88cc ${mandatory}`);
    expect(discoveryPayloadOffset(frame)).toBe(1214);
    expect(decodeEthernet(frame)).toEqual({ ok: false, reason: 'the frame has more than 8 VLAN tags' });
  });

  test.each(['', '88', '8100 0001', '8100 88cc 0800', '001e aaaa03 00000c 88cc'])('"%s" is not discovery', (rest) => {
    expect(discoveryPayloadOffset(hex(addresses + rest))).toBeUndefined();
  });
});

describe('encoding', () => {
  const source = '02:00:00:00:00:01';

  test('gives a padded, untagged frame to the nearest bridge', () => {
    expect(encodeLldp(plain, { source })).toEqual(hex(`${addresses} 88cc ${mandatory} ${'00'.repeat(26)}`));
  });

  test("an organisation's TLV is found again", () => {
    const content = { oui: 0x0026e1, subtype: 9, info: hex('abcd') };
    expect(organisationTlv(content).value).toEqual(hex('0026e1 09 abcd'));
    expect(organisationTlvsIn([{ type: 127, value: hex('00') }, organisationTlv(content)])).toEqual([content]);
  });

  test('refuses what does not fit', () => {
    const tlvs = [{ type: 8, value: Buffer.alloc(512) }];
    expect(() => encodeLldp({ ...plain, tlvs }, { source })).toThrow('at most 511 bytes, not 512');
    expect(() => encodeEthernet({ source, destination: 'ff', tags: [], etherType: 0x0800, payload: hex('') })).toThrow(
      '"ff" is not a MAC address',
    );
  });
});

describe('describing a neighbour', () => {
  test('shows addresses as addresses, and other binary ids in hex', () => {
    const phone = {
      ...plain,
      chassisId: { subtype: 5, id: hex('01c0000207') },
      portId: { subtype: 2, id: hex('0001') },
    };
    expect(describeNeighbour(plain)).toStrictEqual({ chassisId: '02:00:00:00:00:01', portId: 'eth0' });
    expect(describeNeighbour(phone)).toStrictEqual({ chassisId: '192.0.2.7', portId: '0x0001' });
  });

  test('keeps accents and defuses terminal controls', () => {
    const value = Buffer.from('Zürich\u001b[2J\n\u202e\0');
    expect(describeNeighbour({ ...plain, tlvs: [{ type: 5, value }] }).systemName).toBe('Zürich?[2J??');
  });
});
