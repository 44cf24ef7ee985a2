import { setImmediate as turn } from 'node:timers/promises';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { ProbeBatches } from './probe-batches.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

/** Queues probes of these lengths. Each that has started is in `running` until the test ends it. */
function queue(...lengths: number[]) {
  const batches = new ProbeBatches({ size: 32 });
  const [running, removed] = [[] as (() => void)[], [] as number[]];
  lengths.forEach((bounces, index) => {
    const run = async (done: () => Promise<void>) => {
      await new Promise<void>((end) => running.push(end));
      await done();
      removed.push(index);
    };
    void batches.take({ bounces, run, isWanted: () => true });
  });
  return { batches, running, removed };
}

it.each([
  [4, 32],
  [64, 6],
])('starts probes of %i bounces %i at a time', async (bounces, size) => {
  const { running } = queue(...Array<number>(40).fill(bounces));
  await turn();
  expect(running).toHaveLength(size);
});

it('removes no rules until most of a batch has been timed, and another waits', async () => {
  const { running, removed } = queue(96, 96, 96, 96, 96);
  await turn();
  running.slice(0, 2).forEach((end) => end());
  await turn();
  expect(removed).toEqual([]);
  running[2]!();
  await turn();
  expect(removed).toEqual([0, 1, 2]);
});

it('lets no flap go until all of the last batch has been timed', async () => {
  const { batches, running } = queue(4, 4, 4, 4);
  const drained = vi.fn();
  void batches.drained(10_000).then(drained);
  await turn();
  running.slice(0, 3).forEach((end) => end());
  await turn();
  expect(drained).not.toHaveBeenCalled();
  running[3]!();
  await turn();
  expect(drained).toHaveBeenCalled();
});

it('does not wait for ever for a switch that has stopped answering', async () => {
  const { batches, running } = queue(...Array<number>(7).fill(64));
  const drained = vi.fn();
  void batches.drained(10_000).then(drained);
  await vi.advanceTimersByTimeAsync(500);
  expect([running.length, drained.mock.calls.length]).toEqual([7, 0]);
  await vi.advanceTimersByTimeAsync(500);
  expect(drained).toHaveBeenCalled();
});

it('lets a flap go although probes keep coming', async () => {
  const { batches } = queue(4);
  const drained = vi.fn();
  void batches.drained(10_000).then(drained);
  const endless = { bounces: 4, run: () => new Promise<void>(() => undefined), isWanted: () => true };
  for (let later = 0; later < 1_000; later++) void batches.take(endless);
  await vi.advanceTimersByTimeAsync(1_000);
  expect(drained).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1_000);
  expect(drained).toHaveBeenCalled();
});
