import { endsOf, linkId, otherEnd, portKey, type LinkId, type Port } from '@linkvet/events';
import { leafSpine, linear, randomGraph, ring, seededRandom, type Network } from '@linkvet/lab';
import { expect, test } from 'vitest';
import { graphOf, nextHopsTo } from './next-hops.ts';

const linksOf = ({ cables }: Network): LinkId[] => cables.map(({ a, b }) => linkId(a, b));

function countWithBackup(network: Network): number {
  const graph = graphOf(linksOf(network));
  const groups = [...graph.keys()].flatMap((destination) => [...nextHopsTo(destination, graph, 0).values()]);
  return groups.filter((ports) => ports.length === 2).length;
}

/** What switches do with such groups, given the links that still work. */
function follow(
  from: string,
  to: string,
  hops: Map<string, number[]>,
  working: LinkId[],
): 'arrives' | 'dropped' | 'loops' {
  const linkAt = new Map(working.flatMap((link) => endsOf(link).map((end) => [portKey(end), link] as const)));
  let entered: Port = { dpid: from, port: 0 };
  for (let steps = 0; steps <= 2 * working.length; steps++) {
    const { dpid } = entered;
    if (dpid === to) return 'arrives';
    const port = hops.get(dpid)?.find((each) => linkAt.has(portKey({ dpid, port: each })));
    if (port === undefined || port === entered.port) return 'dropped';
    entered = otherEnd(linkAt.get(portKey({ dpid, port }))!, { dpid, port });
  }
  return 'loops';
}

test.each([
  ['a chain', linear(4), 0],
  ['a triangle', ring(3), 6],
  ['an even ring, toward the opposite switch', ring(6), 6],
  ['an odd ring, toward the two farthest switches', ring(7), 14],
  ['leaves and spines, within a tier', leafSpine(4, 2), 4 * 3 + 2 * 1],
])('finds the backups of %s', (_name, network, expected) => {
  expect(countWithBackup(network)).toBe(expected);
});

test('uses a parallel link, and no cable from a switch to itself', () => {
  const network = linear(2);
  network.addCable(1, 1);
  expect(countWithBackup(network)).toBe(0);
  network.addCable(1, 2);
  expect(countWithBackup(network)).toBe(2);
});

test('prefers a backup through another neighbour to a parallel link', () => {
  const network = ring(4);
  network.addCable(1, 2);
  const hops = nextHopsTo(network.switch(3).dpid, graphOf(linksOf(network)), 0);
  expect(hops.get(network.switch(1).dpid)).toEqual([network.toward(1, 2).port, network.toward(1, 4).port]);
});

test.each(Array.from({ length: 25 }, (_, index) => index + 1))(
  'a backup covers its primary, and no failures make a loop (seed %d)',
  (seed) => {
    const links = linksOf(randomGraph({ switches: 9, links: 10 + seed, seed }));
    const graph = graphOf(links);
    const random = seededRandom(seed);
    for (const destination of graph.keys()) {
      const hops = nextHopsTo(destination, graph, seed);
      expect(hops.size).toBe(8);
      const destinationDead = links.filter((link) => !link.includes(destination));
      for (const [dpid, [primary, backup]] of hops) {
        const primaryCut = links.filter((link) => !link.split('-').includes(`${dpid}:${primary}`));
        expect(follow(dpid, destination, hops, links)).toBe('arrives');
        expect(follow(dpid, destination, hops, primaryCut)).toBe(backup ? 'arrives' : 'dropped');
        expect(follow(dpid, destination, hops, destinationDead)).toBe('dropped');
        expect(
          follow(
            dpid,
            destination,
            hops,
            links.filter(() => random() < 0.6),
          ),
        ).not.toBe('loops');
      }
    }
  },
);
