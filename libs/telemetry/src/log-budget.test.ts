import { pino } from 'pino';
import { afterEach, expect, it, vi } from 'vitest';
import { LogBudget } from './log-budget.ts';

afterEach(() => vi.useRealTimers());

it('lets a rejection through a flood of other lines, and says how many it held back', () => {
  vi.useFakeTimers();
  const lines: { msg: string }[] = [];
  const budget = new LogBudget(pino({ level: 'info' }, { write: (line) => lines.push(JSON.parse(line)) }));
  for (let link = 0; link < 10_000; link++) budget.write({ link }, 'link verified');
  budget.write({}, 'link rejected');
  vi.advanceTimersByTime(10_000);
  budget.write({}, 'link verified');
  expect(lines.slice(49)).toMatchObject([
    { msg: 'link verified', link: 49 },
    { msg: 'link rejected' },
    { kind: 'link verified', lines: 9_950 },
    { msg: 'link verified' },
  ]);
});
