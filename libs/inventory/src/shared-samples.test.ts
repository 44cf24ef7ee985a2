import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseInventory, type Inventory } from './index.ts';

const folder = new URL('../../../../shared/inventory/', import.meta.url);
const read = (name: string): Buffer => readFileSync(new URL(name, folder));
const unordered = ({ links }: Inventory): string[] =>
  links.map(({ a, b, ...traits }) => JSON.stringify([[a, b].map((end) => JSON.stringify(end)).sort(), traits])).sort();

describe.skipIf(!existsSync(folder))('the acceptance samples', () => {
  test.each([
    ['plan.csv', 'csv', 'by-dpid'],
    ['plan.yaml', 'yaml', 'by-dpid'],
    ['faucet.yaml', 'faucet', 'by-dpid'],
    ['ryu-links.json', 'ryu', 'by-dpid'],
    ['topology.dot', 'dot', 'by-name'],
    ['netbox-cables.csv', 'netbox', 'by-name'],
    ['lab.clab.yml', 'containerlab', 'by-name'],
  ])('%s is read as %s', (name, format, expected) => {
    const inventory = parseInventory(read(name), { fileName: 'misleading.txt' });
    expect(inventory.format).toBe(format);
    expect(unordered(inventory)).toEqual(unordered(JSON.parse(read(`${expected}.expected.json`).toString())));
  });
});
