import { linkId, portKey, stamp, type Data, type Event, type Port } from '@linkvet/events';
import { expect, test, vi } from 'vitest';
import { Fabric } from './fabric.ts';
import { labelOf, linkLabel, namesOf, portLabel, withNames } from './labels.ts';
import { linksNamed, portsNamed } from './naming.ts';

type Reported = Partial<Pick<Data<'switch.connected'>, 'name' | 'describedAs'>> & { ports?: string[] };

const dpid = (number: number): string => number.toString(16).padStart(16, '0');
const at = (number: number, port: number): Port => ({ dpid: dpid(number), port });
const LINK = linkId(at(1, 1), at(2, 2));

function connect(
  fabric: Fabric,
  number: number,
  { ports = ['swp1', 'swp2'], name = null, describedAs }: Reported,
): void {
  const data: Data<'switch.connected'> = {
    ...{ dpid: dpid(number), name, describedAs, session: '', edge: '', address: '', description: '' },
    features: { groups: true, fastFailover: true, liveness: true, tls: false },
    ports: ports.map((each, index) => ({ port: index + 1, name: each, mac: '', status: 'up' })),
  };
  fabric.apply({ ...stamp({ type: 'switch.connected', data }, '', 'edge', null), at: 0 } as Event);
}

function fabricOf(...switches: Reported[]): Fabric {
  const fabric = new Fabric();
  switches.forEach((reported, index) => connect(fabric, index + 1, reported));
  return fabric;
}

function planLink(fabric: Fabric, switches: { name: string; dpid: string }[] = []): void {
  const link = { a: { switch: 'leaf1', port: 'swp1' }, b: { switch: 'leaf2', port: 2 }, kind: 'direct' } as const;
  fabric.inventory.replace({ switches, links: [link] }, null);
}

test('a message gets names for the switches, ports and links in it, and keeps the rest', () => {
  const fabric = fabricOf({ name: 'leaf1' }, { name: 'leaf2' });
  const others = `${dpid(9)}:1, cookie=0x${dpid(1)}, ${dpid(1)}${dpid(1)}`;
  expect(withNames(fabric, `Switch ${dpid(1)}: port ${dpid(2)}:1 and ${dpid(2)}:7 have ${LINK}. Not ${others}`)).toBe(
    `Switch leaf1: port leaf2:swp1 and leaf2:7 have leaf1:swp1-leaf2:swp2. Not ${others}`,
  );
  expect(namesOf(fabric, at(1, 2))).toEqual({ switch: 'leaf1', port: 'swp2', label: 'leaf1:swp2' });
  expect(namesOf(fabric, { dpid: dpid(9), port: null })).toEqual({ switch: null, port: null, label: dpid(9) });
});

test.each<[string, Reported[], string]>([
  ['a name that two switches have', [{ name: 'br0' }, { name: 'br0' }], `${dpid(1)}:swp1`],
  ['a name that two ports have', [{ name: 'a', ports: ['eth', 'eth'] }], 'a:1'],
  ['an interface named as another is numbered', [{ name: 'a', ports: ['2', '1'] }], 'a:1'],
  ['an interface with no name', [{ name: 'a', ports: [''] }], 'a:1'],
  ['separators in names', [{ name: 'a-b', ports: ['et-0/0/1:2'] }], 'a-b:et-0/0/1:2'],
  ['names that run together', [{ name: 'a', ports: ['b:1'] }, { name: 'a:b' }], 'a:1'],
  ['the dpid of another', [{ name: dpid(2) }, {}], `${dpid(1)}:swp1`],
  ['a name like a flag', [{ name: '--yes' }], `${dpid(1)}:swp1`],
  ['names that a terminal would obey', [{ name: '\x1b[2J', ports: ['a\u202eb'] }], `${dpid(1)}:1`],
])('with %s, a label still leads back to its port and link', (_case, switches, label) => {
  const fabric = fabricOf(...switches);
  expect(portLabel(fabric, at(1, 1))).toBe(label);
  expect(portsNamed(fabric, label).map(portKey)).toEqual([portKey(at(1, 1))]);
  expect(linksNamed(fabric, linkLabel(fabric, LINK))).toEqual([LINK]);
});

test.each(['$(reboot)', 'a;b', 'Leaf 1', '$&'])('the name %s is shown, but not in a command to paste', (name) => {
  const fabric = fabricOf({ name }, { name: 'leaf2' });
  expect(withNames(fabric, `At ${dpid(1)}:1: linkvet approve ${LINK}`)).toBe(
    `At ${name}:swp1: linkvet approve ${LINK}`,
  );
});

test('a description names a switch, also in a plan and after a snapshot, and its bridge still does', () => {
  const live = fabricOf({ name: 'br0', describedAs: 'leaf1' }, { name: 'br1', describedAs: 'leaf2' });
  planLink(live);
  const fabric = new Fabric(live.snapshot());
  expect(withNames(fabric, `linkvet approve ${LINK}`)).toBe('linkvet approve leaf1:swp1-leaf2:swp2');
  expect(fabric.inventory.listing(LINK).status).toBe('listed');
  expect(linksNamed(fabric, 'br0:1-br1:2')).toEqual([LINK]);
  connect(fabric, 1, { name: 'br0' });
  expect([labelOf(fabric, dpid(1)), portsNamed(fabric, 'leaf1:1')]).toEqual(['br0', []]);
});

test('a description that several switches have names none of them', () => {
  const fabric = fabricOf({ name: 'a', describedAs: 'lab' }, { name: 'b', describedAs: 'lab' });
  expect([linkLabel(fabric, LINK), portsNamed(fabric, 'lab:1')]).toEqual(['a:swp1-b:swp2', []]);
});

test.each<[string, Reported, { name: string; dpid: string }[]]>([
  ['by its LOCAL port', { name: 'leaf1' }, []],
  ['by the plan', {}, [{ name: 'leaf1', dpid: dpid(1) }]],
  ['by its description, from one that the plan knows', { describedAs: 'leaf1' }, [{ name: 'spine', dpid: dpid(3) }]],
])('a description takes no place from a switch named %s', (_case, incumbent, pinned) => {
  const fabric = fabricOf({}, { name: 'leaf2' }, { name: 'other', describedAs: 'leaf1' });
  planLink(fabric, pinned);
  if (!incumbent.describedAs) connect(fabric, 1, incumbent);
  expect(fabric.inventory.listing(linkId(at(3, 1), at(2, 2))).status).not.toBe('listed');
  expect(labelOf(fabric, dpid(3))).not.toBe('leaf1');
  expect(fabric.inventory.listing(LINK).status).toBe(incumbent.describedAs ? 'unlisted' : 'listed');
});

test('a port whose name is ambiguous goes by its number, without a look at every switch', () => {
  const fabric = fabricOf({ name: 'leaf1', ports: ['swp1', 'swp1'] });
  const looksAtEverySwitch = vi.spyOn(fabric.switches, 'all');
  expect(portLabel(fabric, at(1, 2))).toBe('leaf1:2');
  expect(looksAtEverySwitch).not.toHaveBeenCalled();
});
