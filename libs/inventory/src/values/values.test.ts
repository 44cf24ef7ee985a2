import { describe, expect, test } from 'vitest';
import { HEADER, linksOf, parse, refusalOf } from '../fixtures.ts';

const withDpid = (dpid: string): string => `${HEADER}\n${dpid},1,leaf,1`;
const withPort = (port: string): string => `${HEADER}\nspine,${port},leaf,1`;

describe('dpids', () => {
  test.each([
    ['00000000000000AB', '00000000000000ab'],
    ['0000000000000010', '0000000000000010'],
    ['0000000000001e15', '0000000000001e15'],
    ['0XAB', '00000000000000ab'],
    ['0xffffffffffffffff', 'ffffffffffffffff'],
    ['80:00:00:00:00:00:00:ab', '80000000000000ab'],
    ['00-00-00-00-00-ab', '00000000000000ab'],
    ['00-00-00-00-00-ab|258', '01020000000000ab'],
    ['of:00000000000000ab', '00000000000000ab'],
    ['dpid:00000000000000ab', '00000000000000ab'],
    ['openflow:18446744073709551614', 'fffffffffffffffe'],
    ["'0000000000000010", '0000000000000010'],
    ['="0000000000000010"', '0000000000000010'],
    ['7', '0000000000000007'],
    ['2b', '000000000000002b'],
  ])('%s is %s', (written, dpid) => {
    expect(parse(withDpid(written)).links[0]!.a.switch).toBe(dpid);
  });

  test.each([
    ['10', /^f:2: the dpid "10" is ambiguous.*--bare-dpids hex or --bare-dpids decimal$/],
    ['1e15', /ambiguous/],
    ['dc1', /ambiguous/],
    ['1E+15', /a spreadsheet has destroyed/],
    ['"1,23457E+15"', /a spreadsheet has destroyed/],
    ['"1,000,000"', /a spreadsheet has destroyed/],
    ['10.0', /a spreadsheet has destroyed/],
    ['#REF!', /spreadsheet error/],
    ['0x10000000000000000', /does not fit in 64 bits/],
    ['openflow:1:2', /not a dpid/],
    ['00000000000000O1', /not a dpid/],
    ['00:00:00:00:00:00:1a', /not a dpid/],
  ])('%s is refused', (written, message) => {
    expect(refusalOf(withDpid(written))).toMatch(message);
  });

  test('the flag settles bare numbers, and nothing else', () => {
    const plan = `${HEADER}\n10,1,0000000000000020,1`;
    expect(linksOf(plan, { bareDpids: 'hex' })).toEqual(['#10:1 #20:1']);
    expect(linksOf(plan, { bareDpids: 'decimal' })).toEqual(['#a:1 #20:1']);
    expect(refusalOf(withDpid('1E+15'), { bareDpids: 'hex' })).toContain('destroyed');
    expect(refusalOf(withDpid('2b'), { bareDpids: 'decimal' })).toContain('not decimal');
  });
});

describe('ports', () => {
  test.each([
    ['010', 10],
    ['0x31', 49],
    ['49.0', 49],
    ['４９', 49],
    ['4294967040', 0xffffff00],
    ['1/1/1', '1/1/1'],
    ['Ethernet 1/1', 'Ethernet 1/1'],
  ])('%s is %j', (written, port) => {
    expect(parse(withPort(written)).links[0]!.a.port).toBe(port);
  });

  test.each([
    ['0', 'out of range'],
    ['-1', 'out of range'],
    ['4294967296', 'out of range'],
    ['4294967041', 'reserved'],
    ['LOCAL', 'reserved'],
    ['01-Jan', 'reformatted'],
    ['Jan-49', 'reformatted'],
    ['1/1/2001', 'reformatted'],
    ['4.29E+09', 'reformatted'],
    ['n/a', 'the port is missing'],
  ])('%s is refused', (written, message) => {
    expect(refusalOf(withPort(written))).toContain(message);
  });
});

describe('names', () => {
  test('may have 128 characters and no more', () => {
    expect(linksOf(withPort('𝒳'.repeat(128)))).toHaveLength(1);
    expect(refusalOf(withPort('x'.repeat(129)))).toContain('longer than the limit of 128');
  });

  test('with an escape are refused, in a message that is safe to print', () => {
    expect(refusalOf(withPort('\x1b[2J'))).toBe('f:2: the port "\\x1b[2J" holds a control or invisible character');
  });

  test('are the same whether or not their accents are composed', () => {
    expect(linksOf(withDpid('Zu\u0308rich'))).toEqual(['Z\u00fcrich:1 leaf:1']);
  });
});
