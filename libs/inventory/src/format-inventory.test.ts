import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from './fixtures.ts';
import { formatInventory, OUTPUT_FORMATS, type Inventory } from './index.ts';

const AWKWARD = ['__proto__', '=1+1', "'x", '="x"', '#REF!', '# x', 'a\\', 'a\\"b', '<<', '~', 'null', 'n/a', '-', 'n'];
const LIKE_NUMBERS = ['1E+15', '1/1', 'Jan-49', '1.0', '1,000', 'dc1', '1e5', 'TRUE'];
const punctuation = fc.string({ unit: fc.constantFrom(...'xyü東 "\'\\,;:|#/*<>{}[]-=@&!%`'), minLength: 1 });
const name = fc.oneof(
  fc.constantFrom(...AWKWARD, ...LIKE_NUMBERS),
  punctuation.map((text) => text.trim() || 'x'),
);
const switchName = fc.oneof(name, fc.constantFrom('10', '7', '010'));
const dpid = fc.oneof(
  fc.bigInt(0n, 2n ** 64n - 1n).map((value) => value.toString(16).padStart(16, '0')),
  fc.constantFrom('0000000000000010', '1000000000000001', '0000000000001e15'),
);
const end = fc.record({
  switch: fc.oneof(dpid, switchName),
  port: fc.oneof(fc.integer({ min: 1, max: 0xffffff00 }), name),
});
const traits = fc.record(
  { kind: fc.constantFrom('direct', 'indirect'), latencyClass: name },
  { requiredKeys: ['kind'] },
);

const inventories: fc.Arbitrary<Inventory> = fc
  .tuple(fc.array(fc.tuple(switchName, dpid), { maxLength: 3 }), fc.array(fc.tuple(end, end, traits), { maxLength: 4 }))
  .map(([named, links]) => ({
    switches: Object.fromEntries(named),
    links: links.map(([a, b, rest]) => ({ a, b, ...rest })),
  }))
  .filter(({ switches, links }) => {
    const ends = links.flatMap(({ a, b }) => [a, b]);
    const isResolved = ends.every((one) => !Object.hasOwn(switches, one.switch));
    return isResolved && new Set(ends.map((one) => JSON.stringify(one))).size === ends.length;
  });

describe.each(OUTPUT_FORMATS)('%s', (format) => {
  test('reads back to the same inventory', () => {
    const roundTrip = fc.property(inventories, (inventory) => {
      const read = parse(formatInventory(inventory, format));
      expect(read.format).toBe(format);
      expect(read.links).toEqual(inventory.links);
      expect(Object.entries(read.switches)).toEqual(Object.entries(inventory.switches));
    });
    fc.assert(roundTrip, { seed: 1, numRuns: 400 });
  });

  test('damaged anywhere, is read or refused but never crashes the reader', () => {
    const damage = fc.property(inventories, fc.nat(), fc.nat(9), punctuation, (inventory, at, cut, inserted) => {
      const text = formatInventory(inventory, format);
      const start = at % text.length;
      try {
        parse(text.slice(0, start) + inserted + text.slice(start + cut));
      } catch (error) {
        expect(error).toHaveProperty('name', 'InputError');
      }
    });
    fc.assert(damage, { seed: 1, numRuns: 400 });
  });
});

test('CSV leaves a spreadsheet nothing to run or to make a number of', () => {
  const links: Inventory['links'] = [
    { a: { switch: '0000000000001e15', port: 1 }, b: { switch: '=cmd()', port: '1/1' }, kind: 'direct' },
    { a: { switch: '@x', port: '+x' }, b: { switch: 'x;=cmd()', port: 'MAR1' }, kind: 'direct', latencyClass: '-x' },
  ];
  expect(formatInventory({ switches: {}, links }, 'csv').split('\n')).toEqual([
    'a_switch,a_port,b_switch,b_port,kind,latency_class',
    "0x0000000000001e15,1,'=cmd(),'1/1,direct,",
    `'@x,'+x,"x;=cmd()",'MAR1,direct,'-x`,
    '',
  ]);
});
