import { expect, it } from 'vitest';
import { drawNetwork } from '../harness/drawn-network.ts';
import { runSeed } from '../harness/seeded-run.ts';

/** `SEEDS=17` repeats one run; `SEEDS=1-200` looks for failures. Every fourth seed has no attackers. */
const [firstSeed = 1, lastSeed = firstSeed] = (process.env.SEEDS ?? '3-4').split('-').map(Number);
const SEEDS = Array.from({ length: lastSeed - firstSeed + 1 }, (_, index) => firstSeed + index);
const LINKS = Number(process.env.LINKS ?? 80);

it('draws the same network from the same seed', () => {
  const drawn = (seed: number) => JSON.stringify(drawNetwork(seed, LINKS));
  expect([drawn(1) === drawn(1), drawn(1) === drawn(2)]).toEqual([true, false]);
});

it.concurrent.each(SEEDS)(
  'no real link is harmed, no fake link is verified, and every sound link is (seed %i)',
  { timeout: 240_000 },
  async (seed) => {
    const { harmed, fooled, unverified, unsighted } = await runSeed(seed, LINKS, { sweepMs: 1_000, replay: true });
    expect({ harmed, fooled, unverified, unsighted }).toEqual({
      harmed: [],
      fooled: [],
      unverified: [],
      unsighted: [],
    });
  },
);
