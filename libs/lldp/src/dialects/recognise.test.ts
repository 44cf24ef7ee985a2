import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { encodeLldp, EtherType, organisationTlv, recogniseDialect, recogniseDialects } from '../index.ts';
import type { Envelope, Tlv } from '../index.ts';

type Value = Buffer | string;
type Id = [subtype: number, id: Value];

const hex = (digits: string): Buffer => Buffer.from(digits, 'hex');
const tlv = (type: number, value: Value): Tlv => ({ type, value: Buffer.from(value) });
const org = (oui: number, subtype: number, info: Value): Tlv =>
  organisationTlv({ oui, subtype, info: Buffer.from(info) });

function frame(chassis: Id, port: Id, tlvs: Tlv[] = [], envelope: Partial<Envelope> = {}): Buffer {
  const identifier = ([subtype, id]: Id) => ({ subtype, id: Buffer.from(id) });
  const lldp = { chassisId: identifier(chassis), portId: identifier(port), ttlSeconds: 120, tlvs };
  return encodeLldp(lldp, { source: '02:00:00:00:00:01', ...envelope });
}

// Above 2^63, so that neither a signed number nor a float nor the chassis MAC can hold it.
const dpid = 'fedc00000000002b';
const decimalDpid = BigInt(`0x${dpid}`).toString();
const macChassis: Id = [4, hex('00000000002b')];
const onosTlvs = [org(0xa42305, 1, 'ONOS Discovery'), org(0xa42305, 2, `of:${dpid}`)];
const floodlightTlvs = [
  org(0x0026e1, 0, hex(dpid)),
  tlv(12, hex('0102030405060708')),
  org(0x0026e1, 1, hex('00'.repeat(8))),
];
const floodlight = frame(macChassis, [2, hex('04d2')], floodlightTlvs);
const ryu = frame([7, `dpid:${dpid}`], [2, hex('000004d2')]);

test.each<[string, string, Buffer]>([
  ['Ryu or os-ken', 'as sent', ryu],
  ['POX', 'as sent', frame([7, `dpid:${dpid}`], [2, '1234'], [tlv(6, `dpid:${dpid}`)])],
  ['POX', 'by chassis id alone', frame([7, `dpid:${dpid}`], [2, hex('04d2')])],
  ['POX', 'by description first', frame([7, 'dpid:1'], [2, '1234'], [tlv(6, `note\ndpid: 0X${dpid} `)])],
  ['POX', 'with a binary description', frame(macChassis, [2, '1234'], [tlv(6, hex(dpid))])],
  ['ONOS', 'as sent', frame(macChassis, [2, '1234'], onosTlvs)],
  ['ONOS', 'as early releases sent it', frame(macChassis, [2, hex('000004d2')], onosTlvs)],
  ['ONOS', 'in BDDP', frame(macChassis, [2, '1234'], onosTlvs, { etherType: EtherType.BDDP })],
  [
    'OpenDaylight',
    'as sent',
    frame(
      macChassis,
      [7, '4d2'],
      [tlv(5, `openflow:${decimalDpid}`), org(0x0026e1, 0, `openflow:${decimalDpid}:1234`)],
    ),
  ],
  ['Floodlight', 'as sent', floodlight],
  [
    'Floodlight',
    'in BDDP',
    Buffer.concat([floodlight.subarray(0, 12), hex('89422000060400020000'), floodlight.subarray(14)]),
  ],
  ['Faucet', 'as sent', frame([4, hex('0e0000000001')], [5, '1234'], [org(0x0e0000, 1, decimalDpid)])],
  ['Faucet', 'with another address', frame([4, hex('0aabcd000001')], [5, '1234'], [org(0x0aabcd, 1, decimalDpid)])],
  [
    'Kytos',
    'as sent',
    frame([7, hex(dpid)], [7, hex('000004d2')], [], { tags: [{ tpid: EtherType.VLAN, tci: 3799 }] }),
  ],
])('%s, %s', (controller, _variant, bytes) => {
  expect(recogniseDialects(bytes)).toEqual([{ controller, dpid, port: 1234 }]);
});

test.each<[string, Buffer]>([
  ['lldpd', frame(macChassis, [3, hex('020000000001')], [tlv(5, 'host'), tlv(6, 'Debian GNU/Linux')])],
  ['a phone', frame([5, hex('01c0000207')], [7, '0011223344:P1'], [org(0x0012bb, 1, hex('003303'))])],
  ["names as long as Kytos's numbers", frame([7, 'switch01'], [7, 'eth0'])],
  ['a description as long as a dpid', frame(macChassis, [2, '12'], [tlv(6, 'RouterOS')])],
  ["a serial number in the vendor's own TLV", frame([4, hex('009069000001')], [7, '513'], [org(0x009069, 1, '12345')])],
  [
    'an ONOS device that is not OpenFlow',
    frame(macChassis, [2, '1'], [onosTlvs[0]!, org(0xa42305, 2, 'device:leaf1')]),
  ],
  ['a dpid beyond 64 bits', frame([7, `dpid:1${dpid}`], [2, '1'])],
  ['a port beyond 32 bits', frame([7, 'dpid:1'], [2, '4294967296'])],
])('%s claims nothing', (_name, bytes) => {
  expect(recogniseDialect(bytes)).toBeUndefined();
});

test('a broken last TLV does not hide a claim', () => {
  const broken = Buffer.concat([ryu.subarray(0, 49), hex('0bff')]);
  expect(recogniseDialect(broken)).toEqual({ controller: 'Ryu or os-ken', dpid, port: 1234 });
});

test('a frame made for two controllers makes both claims', () => {
  expect(recogniseDialects(frame([7, 'dpid:0000000000000001'], [2, hex('00000002')], onosTlvs))).toEqual([
    { controller: 'Ryu or os-ken', dpid: '0000000000000001', port: 2 },
    { controller: 'ONOS', dpid, port: 2 },
  ]);
});

// Debian's interpreter by its path, because that is the one that its os-ken package serves.
const python = (...args: string[]) => spawnSync('/usr/bin/python3', ['-c', ...args], { encoding: 'utf8' });

describe.skipIf(python('import os_ken').status !== 0)('the real os-ken', () => {
  const prelude = 'import sys\nfrom os_ken.topology.switches import LLDPPacket\n';

  test('sends a frame that we recognise', () => {
    const sent = python(
      `${prelude}print(LLDPPacket.lldp_packet(0x${dpid}, 0xffffff00, '02:00:00:00:00:01', 120).hex())`,
    );
    expect(recogniseDialect(hex(sent.stdout.trim()))).toEqual({ controller: 'Ryu or os-ken', dpid, port: 0xffffff00 });
  });

  test('reads an oddly written dpid as we do', () => {
    const odd = frame([7, 'dpid: +0x_2_B        '], [2, hex('00000007')]);
    const read = python(`${prelude}print(LLDPPacket.lldp_parse(bytes.fromhex(sys.argv[1])))`, odd.toString('hex'));
    expect(read.stdout.trim()).toBe('(43, 7)');
    expect(recogniseDialect(odd)).toMatchObject({ dpid: '000000000000002b', port: 7 });
  });
});
