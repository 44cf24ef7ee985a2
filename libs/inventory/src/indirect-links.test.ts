import { expect, test } from 'vitest';
import { formatInventory, OUTPUT_FORMATS, parseInventory } from './index.ts';

const read = (text: string) => parseInventory(Buffer.from(text), { fileName: 'plan' });
const csv = (...rows: string[]) => read(['a_dpid,a_port,b_dpid,b_port,kind,vlan', ...rows].join('\n'));

const SEGMENT = ['0x1,1,0x2,1,indirect,', '0x1,1,0x3,1,indirect,', '0x2,1,0x3,1,indirect,'];
const CIRCUITS = ['0x1,2,0x4,1,indirect,1', '0x1,2,0x5,1,indirect,4094'];

test.each(OUTPUT_FORMATS)('VLANs and shared ports survive %s', (format) => {
  const plan = csv(...SEGMENT, ...CIRCUITS, '0x1,3,0x2,3,,');
  const { links, warnings } = read(formatInventory(plan, format));
  expect(links).toStrictEqual(plan.links);
  expect(links.flatMap((link) => ('vlan' in link ? [link.vlan] : []))).toEqual([1, 4094]);
  expect(warnings).toEqual([]);
});

test('a plan with no VLAN is written without the column', () => {
  expect(formatInventory(csv(...SEGMENT), 'csv')).not.toContain('vlan');
});

test.each(['100', '100.0', '0100', '0x64', "'100"])('the cell %s is VLAN 100', (cell) => {
  expect(csv(`0x1,1,0x2,1,indirect,${cell}`).links[0]?.vlan).toBe(100);
});

test.each(['0', '4095', '-1', '1.5', '100.200', '10-20', 'blue'])('%s is no VLAN', (cell) => {
  expect(() => csv(`0x1,1,0x2,1,indirect,${cell}`)).toThrow(/plan:2: the VLAN .* is not one number from 1 to 4094/);
});

test('a link on a shared port counts once, however often it is listed', () => {
  expect(csv(...SEGMENT, '0x3,1,0x2,1,indirect,', '0x3,1,0x1,1,indirect,', ...SEGMENT).links).toHaveLength(3);
});

test.each([
  [['0x1,1,0x2,1,,100'], 'only an indirect link can have a VLAN'],
  [[...SEGMENT, '0x3,1,0x4,1,direct,'], 'may share a port only if all are indirect'],
  [['0x3,1,0x4,1,direct,', ...SEGMENT], 'may share a port only if all are indirect'],
  [[...CIRCUITS, '0x5,1,0x1,2,indirect,7'], 'line 3 lists this link with another VLAN'],
])('%j is refused', (rows, cause) => {
  expect(() => csv(...rows)).toThrow(cause);
});
