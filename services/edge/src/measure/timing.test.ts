import { expect, it } from 'vitest';
import { TrainSpacing } from './train-spacing.ts';
import { runTiming, type Ends } from './timing.ts';

const PLAN = {
  link: '0000000000000001:1-0000000000000002:1',
  ...{ trains: 4, enoughUs: 1_000, waitMs: 250, run: { bounces: 4, rewrite: true }, reference: null },
  ...{ alone: false, readCounters: false, forVerdict: true },
};

/** Over a link that loses every train of more than `mostHops`. */
async function time(mostHops: number, markerUs: number | null = 100, wanted = Infinity) {
  let [trains, armed] = [0, 0];
  const endAt: Ends = () => ({
    armProbe: async () => void armed++,
    launchProbe: async ({ hops }) => (trains++, hops <= mostHops ? 100 * hops : null),
    countTrain: async () => undefined,
    timeMarker: async () => markerUs,
    disarmProbe: async () => (armed--, false),
    readOtherBytes: async () => 0,
  });
  const { run } = await runTiming(endAt, PLAN, {
    spacing: new TrainSpacing({ atOnce: 2, gapMs: 2 }),
    isWanted: () => trains < wanted,
  });
  return { isShort: run.bounces === 1, trainsUs: run.trainsUs, trains, armed };
}

it('times a link that loses its long trains with one bounce', async () => {
  expect(await time(2)).toEqual({ isShort: true, trainsUs: [200], trains: 3, armed: 0 });
});

it('sends no more trains once a round is not wanted, and takes its rules away', async () => {
  expect(await time(0, 100, 1)).toEqual({ isShort: false, trainsUs: [null], trains: 1, armed: 0 });
});

it('reports a link that carries no train at all', async () => {
  expect(await time(0)).toEqual({ isShort: true, trainsUs: [null, null], trains: 4, armed: 0 });
});

it('keeps to long trains where they return, or where the switch loses its markers too', async () => {
  expect(await time(Infinity)).toMatchObject({ isShort: false, trains: 1 });
  expect(await time(2, null)).toMatchObject({ isShort: false, trainsUs: [null, null], trains: 2 });
});

it.each([
  ['goes on with a round whose trains were late by less than its markers varied', [100, 3_000], false, 8],
  ['ends one that a steady channel shows to be slow', [100, 200], false, 4],
  ['ends one that is for the baseline', [100, 3_000], true, 4],
])('%s', async (_, markersUs, alone, trains) => {
  let markers = 0;
  const done = async () => undefined;
  const end = { launchProbe: async () => 6_000, timeMarker: async () => markersUs[markers++ % 2] };
  const endAt = () => ({ ...end, armProbe: done, countTrain: done, disarmProbe: async () => false }) as never;
  const turn = { spacing: new TrainSpacing({ atOnce: 2, gapMs: 2 }), isWanted: () => true };
  expect((await runTiming(endAt, { ...PLAN, alone }, turn)).run.trainsUs).toHaveLength(trains);
});
