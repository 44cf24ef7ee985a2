import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { quantile, sum } from 'simple-statistics';
import type { Outcome } from '../simulation/simulate.ts';
import type { Row } from './figures.ts';

const SEEDS = Number(process.env.SEEDS ?? 10_000);
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
/** A run leaves its services where they stand, and only the end of the process frees them. */
const SEEDS_PER_PROCESS = 500;
const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
const BUNDLE = pathOf('../../node_modules/.cache/linkvet/run-seeds.mjs');

type Result = Outcome & { seed: number };

/** As the product is built. Under tsx, a seed takes twice as long. */
async function bundle(): Promise<void> {
  const { dependencies } = JSON.parse(await readFile(pathOf('../../package.json'), 'utf8'));
  const [entryPoints, external] = [[pathOf('../simulation/run-seeds.ts')], Object.keys(dependencies)];
  await build({ entryPoints, external, outfile: BUNDLE, bundle: true, platform: 'node', format: 'esm' });
}

async function runSeeds(first: number, last: number): Promise<Result[]> {
  const args = ['--max-semi-space-size=64', BUNDLE, String(first), String(last)];
  const { stdout } = await promisify(execFile)(process.execPath, args, { maxBuffer: 2 ** 28 });
  const results = stdout
    .trim()
    .split('\n')
    .map((line): Result => JSON.parse(line));
  const failed = results.filter(({ failures }) => failures.length > 0);
  console.error(`  seeds ${first} to ${last}: ${failed.length} failed`);
  for (const { seed, failures } of failed) console.error(`    seed ${seed}: ${failures[0]}`);
  return results;
}

export async function simulatedFaults(): Promise<Row[]> {
  if (!Number.isInteger(SEEDS) || SEEDS < 1 || !Number.isInteger(FIRST_SEED))
    throw new Error('SEEDS must be a positive whole number, and FIRST_SEED a whole number');
  await bundle();
  const results: Result[] = [];
  const end = FIRST_SEED + SEEDS;
  let next = FIRST_SEED;
  async function work(): Promise<void> {
    while (next < end) results.push(...(await runSeeds(next, (next = Math.min(next + SEEDS_PER_PROCESS, end)) - 1)));
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));

  const failed = results.filter(({ failures }) => failures.length > 0).length;
  const [faults, actions] = [
    sum(results.map((each) => each.faults.length)),
    sum(results.map((each) => each.acknowledged)),
  ];
  const healMs = results.map((each) => each.healMs);
  const [median, most, worst] = [0.5, 0.99, 1].map((share) => `${(quantile(healMs, share) / 1000).toFixed(1)} s`);
  const slowest = results[healMs.indexOf(Math.max(...healMs))];
  return [
    {
      measure: 'Simulated faults: seeds that fail',
      figure: `${failed} of ${results.length}, with ${faults} faults and ${actions} acknowledged actions`,
      target: '0',
      met: failed === 0,
    },
    {
      measure: 'Simulated faults: time to heal',
      figure: `${median}; 99 in 100 within ${most}; at worst ${worst}, under seed ${slowest?.seed}`,
    },
  ];
}
