import { Fabric } from '@linkvet/fabric';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Survey } from './survey.ts';

/** Whether a switch is surveyed again this long after its first survey. */
async function isRepeated(afterMs: number, isBusy: boolean, condition: string) {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  const learn = vi.fn();
  const survey = new Survey({
    table: { abilities: { table: 0 }, isSound: true },
    channel: { confirm: async () => [], busyMs: 0, signal: new AbortController().signal },
    markers: { send: async () => ({ tookUs: 100, condition }), lost: 0 },
    ...{ inBand: { learn }, ports: { all: () => [] }, fabric: new Fabric() },
    ...{ pace: { slowdown: 1, isBusy }, report: () => undefined },
  } as never);
  await survey.runIfDue();
  vi.advanceTimersByTime(afterMs);
  await survey.runIfDue();
  return learn.mock.calls.length === 2;
}

it.each([
  ['repeats the first survey soon', 5_000, false, 'whole', true],
  ['puts that off while many links are being checked', 5_000, true, 'whole', false],
  ['does not put it off for good', 70_000, true, 'whole', true],
  ['does not put it off if it found a fault', 5_000, true, 'truncated', true],
])('%s', async (_, afterMs, isBusy, condition, expected) => {
  expect(await isRepeated(afterMs, isBusy, condition)).toBe(expected);
});
