import { writeCsv } from './csv/write.ts';
import { writeDot } from './dot/write.ts';
import type { Inventory } from './inventory.ts';
import { writeJson, writeYaml } from './tree/write.ts';

export const OUTPUT_FORMATS = ['csv', 'yaml', 'json', 'dot'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

const WRITERS = { csv: writeCsv, yaml: writeYaml, json: writeJson, dot: writeDot };

/** Text that `parseInventory` reads back to the same switches and links. */
export function formatInventory(inventory: Inventory, format: OutputFormat): string {
  return WRITERS[format](inventory);
}
