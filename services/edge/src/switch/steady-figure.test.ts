import { expect, test } from 'vitest';
import { SteadyFigure } from './steady-figure.ts';

const MINUTE_MS = 60_000;

/** The minutes at which the reported value changes, with one reading a minute. */
function changes(minutes: number, reading: (minute: number) => number): number[] {
  const figure = new SteadyFigure<number>({ differs: (a, b) => a !== b, isCautious: (before, now) => now > before });
  const shown = Array.from({ length: minutes }, (_, minute) => figure.after(reading(minute), minute * MINUTE_MS));
  return shown.flatMap((value, minute) => (minute > 0 && value !== shown[minute - 1] ? minute : []));
}

test('one bad spell is reported when it starts and when it ends', () => {
  expect(changes(100, (minute) => Number(minute >= 10 && minute < 20))).toEqual([10, 20]);
});

test('a figure that was taken in a rush comes down without waiting', () => {
  expect(changes(100, (minute) => Math.max(3 - minute, 0))).toEqual([1, 2, 3]);
});

test('a report that is made anyway carries a small move to the cautious side only', () => {
  const figure = new SteadyFigure<number>({ differs: (a, b) => Math.abs(a - b) > 5, isCautious: (a, b) => b > a });
  figure.after(10, 0);
  expect([figure.inPassing(8), figure.inPassing(14), figure.after(18, 1)]).toEqual([10, 14, 14]);
});

test('a spike every hour soon stops being news, and is cleared once the spikes stop', () => {
  const found = changes(5_000, (minute) => Number(minute < 3_000 && minute % 60 === 30));
  expect(found.filter((minute) => minute > 300 && minute < 3_000)).toEqual([]);
  expect(found.filter((minute) => minute >= 3_000)).toHaveLength(1);
});
