import { expect, it } from 'vitest';
import { endsOf, Names } from '../names.ts';
import { search } from './search.ts';

const [LEAF, LEAF_10, NAMELESS, IMPOSTOR] = ['1', 'a', 'abc0000000000f', '2'].map((hex) => hex.padStart(16, '0')) as [
  string,
  string,
  string,
  string,
];
const switches = [
  { dpid: LEAF, name: 'Leaf1', label: 'Leaf1' },
  { dpid: LEAF_10, name: 'Leaf10', label: 'Leaf10' },
  { dpid: NAMELESS, name: null, label: NAMELESS },
  { dpid: IMPOSTOR, name: '0xf00', label: '0xf00' },
];
const [REAL, FAKE] = [`${LEAF}:1-${LEAF_10}:1`, `${LEAF}:12-${NAMELESS}:1`];
const links = [
  { id: REAL, ...endsOf(REAL), state: 'verified' as const },
  { id: FAKE, ...endsOf(FAKE), state: 'rejected' as const },
];
const names = new Names(switches);

it.each([
  ['', [], [FAKE, REAL]],
  [' leaf ', [LEAF, LEAF_10], [FAKE, REAL]],
  ['LEAF1', [LEAF], [FAKE, REAL]],
  ['leaf1:1', [LEAF], [REAL]],
  ['leaf1:', [LEAF], [FAKE, REAL]],
  ['0xa', [LEAF_10], [REAL]],
  [`of:${LEAF_10}`, [LEAF_10], [REAL]],
  ['00:00:00:00:00:00:00:0a', [LEAF_10], [REAL]],
  ['abc0', [NAMELESS], [FAKE]],
  [`${LEAF}:12`, [LEAF], [FAKE]],
  [REAL, [], [REAL]],
  ['spine', [], []],
])('finds %j', (text, dpids, ids) => {
  const found = search(text, { switches, links }, names);
  expect([found.switches.map(({ dpid }) => dpid), found.links.map(({ id }) => id)]).toEqual([dpids, ids]);
});

it('does not let a name pass for the dpid of another switch', () => {
  expect(names.switch(IMPOSTOR)).toBe('0x2');
});
