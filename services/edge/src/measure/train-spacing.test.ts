import { setImmediate as turn } from 'node:timers/promises';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { TrainSpacing } from './train-spacing.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

/** Queues trains. Each that has left is in `out` until the test ends it. */
function queue(count: number) {
  const spacing = new TrainSpacing({ atOnce: 2, gapMs: 5 });
  const out: { resolve(us: number): void; reject(error: Error): void }[] = [];
  const launch = () => new Promise<number>((resolve, reject) => out.push({ resolve, reject }));
  return { out, results: Array.from({ length: count }, () => spacing.keep(launch).catch(String)) };
}

it('launches the next train when one is back, or has failed', async () => {
  const { out, results } = queue(5);
  await turn();
  expect(out).toHaveLength(2);
  out[0]!.resolve(300);
  out[1]!.reject(new Error('gone'));
  await turn();
  expect(out).toHaveLength(4);
  expect(await Promise.all(results.slice(0, 2))).toEqual([300, 'Error: gone']);
});

it('does not wait for a train that is out for longer than the gap, and still gives its time', async () => {
  const { out, results } = queue(5);
  await vi.advanceTimersByTimeAsync(4);
  expect(out).toHaveLength(2);
  await vi.advanceTimersByTimeAsync(1);
  expect(out).toHaveLength(4);
  out[0]!.resolve(9_000);
  expect([await results[0], out.length]).toEqual([9_000, 4]);
});
