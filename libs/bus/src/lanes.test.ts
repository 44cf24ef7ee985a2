import { expect, it } from 'vitest';
import { Lanes } from './lanes.ts';

it("keeps one source's lanes however many another opens, and through a snapshot", () => {
  const lanes = new Lanes();
  const mark = { lane: 'a/b', step: 5, index: 1 };
  expect(lanes.admit('enforcer', mark)).toBe(true);
  for (let lane = 0; lane < 5_000; lane++) lanes.admit('latency', { ...mark, lane: String(lane) });
  expect(lanes.snapshot()).toHaveLength(257);
  expect(new Lanes(lanes.snapshot()).admit('enforcer', mark)).toBe(false);
  expect(lanes.admit('enforcer', { ...mark, index: 2 })).toBe(true);
});
