import { formatInventory, parseInventory } from '@linkvet/inventory';
import type { InventoryFormat, OutputFormat, ParseOptions } from '@linkvet/inventory';
import { InputError, type Problem } from '@linkvet/text';
import { packPlan, unpackPlan, type PackedPlan } from './packing.ts';

export interface Upload {
  readonly bytes: Uint8Array;
  readonly options: ParseOptions;
}

export interface Jobs {
  check: { input: Upload; output: Uint8Array };
  read: { input: Upload; output: { plan: PackedPlan; format: InventoryFormat; warnings: readonly string[] } };
  write: { input: { plan: PackedPlan; format: OutputFormat }; output: Uint8Array };
}

export type Job<Name extends keyof Jobs = keyof Jobs> = {
  [Each in Name]: { name: Each; input: Jobs[Each]['input'] };
}[Name];
export type Answer<Name extends keyof Jobs> =
  { output: Jobs[Name]['output'] } | { message: string; problems: readonly Problem[] };

const JOBS: { [Name in keyof Jobs]: (input: Jobs[Name]['input']) => Promise<Jobs[Name]['output']> } = {
  check: async ({ bytes, options }) => Buffer.from(JSON.stringify(parseInventory(bytes, options))),
  async read({ bytes, options }) {
    const { format, warnings, switches, links } = parseInventory(bytes, options);
    const named = Object.entries(switches).map(([name, dpid]) => ({ name, dpid }));
    return { plan: await packPlan({ switches: named, links: [...links] }), format, warnings };
  },
  async write({ plan, format }) {
    const { switches, links } = await unpackPlan(plan);
    const named = Object.fromEntries(switches.map(({ name, dpid }) => [name, dpid]));
    return Buffer.from(formatInventory({ switches: named, links }, format));
  },
};

export async function doJob<Name extends keyof Jobs>({ name, input }: Job<Name>): Promise<Answer<Name>> {
  try {
    return { output: await JOBS[name](input) };
  } catch (error) {
    if (error instanceof InputError) return { message: error.message, problems: error.problems };
    throw error;
  }
}
