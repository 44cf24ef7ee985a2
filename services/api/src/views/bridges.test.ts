import { endsOf } from '@linkvet/events';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { link } from '../api.fixture.ts';
import { findBridges } from './bridges.ts';

function partsSwitches(links: string[], removed: string): boolean {
  const [a, b] = endsOf(removed);
  const reached = new Set([a.dpid]);
  for (const dpid of reached) {
    for (const ends of links.filter((each) => each !== removed).map(endsOf)) {
      if (ends.some((end) => end.dpid === dpid)) for (const end of ends) reached.add(end.dpid);
    }
  }
  return !reached.has(b.dpid);
}

test('a bridge is a link whose loss parts its switches, among parallel links and loops too', () => {
  const graphs = fc.array(fc.tuple(fc.nat(8), fc.nat(8)), { maxLength: 14 });
  const agreesWithSearch = (pairs: [number, number][]): void => {
    const links = pairs.map(([a, b], index) => link(a, 2 * index + 1, b, 2 * index + 2));
    expect(findBridges(links)).toEqual(new Set(links.filter((each) => partsSwitches(links, each))));
  };
  fc.assert(fc.property(graphs, agreesWithSearch), { seed: 1, numRuns: 300 });
});

test('a chain far longer than the call stack is all bridges, until it is closed', () => {
  const chain = Array.from({ length: 30_000 }, (_, index) => link(index, 1, index + 1, 2));
  expect(findBridges(chain).size).toBe(30_000);
  expect(findBridges([...chain, link(30_000, 1, 0, 2)]).size).toBe(0);
});
