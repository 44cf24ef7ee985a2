import { expect, test } from 'vitest';
import { HEADER, linksOf, parse, refusalOf } from './fixtures.ts';

test('lists every contradiction with its line', () => {
  const rows = ['s1,1,s2,1', 's3,1,s2,1', 's4,1,s4,1', 's2,1,s1,1,indirect', 's5,1,s6,1,wireless'];
  expect(refusalOf([`${HEADER},kind`, ...rows].join('\n')).split('\n')).toEqual([
    'f:3: port 1 of s2 is in two links: line 2 joins port 1 of s1 and port 1 of s2',
    'f:4: port 1 of s4 is linked to itself',
    'f:5: line 2 lists this link with another kind or latency class',
    'f:6: the kind "wireless" is neither direct nor indirect',
  ]);
});

test('keeps parallel links and loop cables, and a repeated link once', () => {
  expect(linksOf(`${HEADER}\ns1,1,s2,1\ns1,2,s2,2\ns1,3,s1,4\ns2,1,s1,1`)).toEqual([
    's1:1 s2:1',
    's1:2 s2:2',
    's1:3 s1:4',
  ]);
});

test('sees that a name and its dpid are one switch', () => {
  const plan = `${HEADER},switch_name,switch_dpid\ns1,1,s2,1\n0x5,1,s3,1\n,,,,s1,0x5`;
  expect(refusalOf(plan)).toMatch(/^f:3: port 1 of 0000000000000005 is in two links/);
});

test('refuses a name with two dpids, and warns of a dpid with two names', () => {
  expect(refusalOf(`${HEADER},switch_name,switch_dpid\n,,,,s1,0x5\n,,,,s1,0x6`)).toContain('f:3: "s1" has two dpids');
  expect(parse('switches: { s1: 0x5, s2: 0x5 }').warnings).toContain('f:1: "s2" has the same dpid as "s1"');
});

test('bounds problems and warnings', () => {
  expect(refusalOf(`${HEADER}\n${'s1,0,s2,1\n'.repeat(500)}`).split('\n')).toHaveLength(51);
  const { warnings } = parse(`${HEADER},note\ns1,1,s2,1\n${',,,,spare\n'.repeat(500)}`);
  expect(warnings.slice(50)).toEqual(['f: and 450 more warnings']);
});
