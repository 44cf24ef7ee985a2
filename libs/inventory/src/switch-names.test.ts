import { expect, test } from 'vitest';
import { linksOf, refusalOf } from './fixtures.ts';
import { parseSwitchNames } from './index.ts';

const switches = { leaf1: '000000000000001a' };
const namesIn = (text: string): object => ({ ...parseSwitchNames(Buffer.from(text), { fileName: 'f' }).switches });

test.each([
  'name,dpid\nleaf1,0x1a\n',
  '\ufeffOur switches\r\nRack;Datapath ID;Hostname\r\n7;0x1a;leaf1\r\n;;\r\n',
  '# name,dpid\nleaf1: 0x1a\n',
  '{"leaf1": "000000000000001a"}',
  'switches:\n  leaf1: 0x1a\n',
  'dps:\n  leaf1:\n    dp_id: 26\n',
  'a_dpid,a_port,b_dpid,b_port,switch_name,switch_dpid\n0x1,1,0x2,1,leaf1,0x1a\n',
  'graph g { leaf1 [dpid="0x1a"] }',
])('names are read from %j', (text) => {
  expect(namesIn(text)).toEqual(switches);
});

test.each([
  ['leaf1,0x1a\n', 'f: the file gives no switch a dpid'],
  ['links: []\n', 'f: the file gives no switch a dpid'],
  ['name,dpid\nleaf1,10\n', 'f:2: the dpid "10" is ambiguous'],
  ['name,dpid\nleaf1,0x1\nleaf1,0x2\n', 'f:3: "leaf1" has two dpids'],
])('%j is refused', (text, message) => {
  expect(() => namesIn(text)).toThrow(message);
});

test('names from elsewhere resolve the links of a plan, which may not contradict them', () => {
  const plan = 'a_switch,a_port,b_switch,b_port\nleaf1,1,leaf2,1\n';
  expect(linksOf(plan, { switches })).toEqual(['#1a:1 leaf2:1']);
  expect(refusalOf(`${plan}0x1a,1,leaf3,1\n`, { switches })).toContain(
    'f:3: port 1 of 000000000000001a is in two links',
  );
  expect(refusalOf('switches:\n  leaf1: 0x2\n', { switches })).toContain('f:2: "leaf1" has two dpids');
});
