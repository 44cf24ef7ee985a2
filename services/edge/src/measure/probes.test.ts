import { setImmediate as turn } from 'node:timers/promises';
import { linkId } from '@linkvet/events';
import { port } from '@linkvet/scene';
import { expect, it, vi } from 'vitest';
import { Probes } from './probes.ts';

/** An edge whose probes stay unarmed until the test lets them go on. */
function edge() {
  const armed = new Set<number>();
  let goOn!: () => void;
  const gate = new Promise<void>((open) => (goOn = open));
  const done = async () => undefined;
  const probes = new Probes(
    (end) =>
      ({
        armProbe: () => (armed.add(end.port), gate),
        ...{ countTrain: done, launchProbe: async () => 100, disarmProbe: async () => false },
      }) as never,
  );
  const time = (number: number, alone: boolean, isWanted = () => true) => {
    const [link, run] = [linkId(port(1, number), port(2, number)), { bounces: 4, rewrite: true }];
    const plan = { link, trains: 1, enoughUs: 500, waitMs: 250, run, reference: null };
    return probes.time({ ...plan, alone, readCounters: false, forVerdict: true }, isWanted);
  };
  return { probes, armed, goOn, time };
}

it('times enough links for a baseline together, the latest that are still wanted first', async () => {
  const { armed, goOn, time } = edge();
  const rounds = Array.from({ length: 20 }, (_, index) => time(index + 1, true, () => index !== 18));
  await turn();
  expect([...armed]).toEqual([20, 18, 17, 16, 15, 14, 13, 12]);
  goOn();
  expect((await Promise.all(rounds)).map((round) => round?.quiet)).toEqual(rounds.map(() => true).with(18, undefined!));
});

it('takes no figure for quiet if linkvet has loaded the switches meanwhile', async () => {
  const { probes, goOn, time } = edge();
  const round = time(1, true);
  await turn();
  probes.ownLoad.disturb();
  goOn();
  expect((await round)?.quiet).toBe(false);
});

it('begins no figure for the baseline while other probes run', async () => {
  const { armed, goOn, time } = edge();
  const ordinary = time(1, false);
  await vi.waitFor(() => expect([...armed]).toEqual([1]));
  const quiet = time(2, true);
  await turn();
  expect([...armed]).toEqual([1]);
  goOn();
  expect([(await ordinary)?.quiet, (await quiet)?.quiet]).toEqual([false, true]);
});
