import type { Settings } from '@linkvet/config';
import type { CablingPlan } from '@linkvet/events';
import { readFileBytes } from '@linkvet/text';
import { printWarning } from './terminal/index.ts';

export async function readPlan(fileName: string, { bareDpids }: Settings): Promise<CablingPlan> {
  const { MAX_INVENTORY_BYTES, parseInventory } = await import('@linkvet/inventory');
  const { switches, links, warnings } = parseInventory(await readFileBytes(fileName, MAX_INVENTORY_BYTES), {
    fileName,
    bareDpids,
  });
  warnings.forEach(printWarning);
  return { switches: Object.entries(switches).map(([name, dpid]) => ({ name, dpid })), links: [...links] };
}
