import { endsOf, type LinkId } from '@linkvet/events';
import type { FabricView, Figure } from '@linkvet/fabric';

const ENOUGH_LINKS = 3;
/** Above this, a fence widens from twice a figure toward three times. */
const SLOW_SWITCH_US = 1_500;
/** Among more links than this, a link's own figure cannot move a quartile that matters. */
const SMALL_POPULATION = 64;

export interface Baseline {
  /** What it was drawn from: trusted links measured when quiet, trusted links, or links still being checked. */
  source: 'settled' | 'trusted' | 'peers';
  links: number;
  medianUs: number;
  fastestUs: number;
  fenceUs: number;
  upperQuartileUs: number;
  /** Another link of middling speed. */
  typical: Figure;
}

export function latencyClassOf(link: LinkId, { inventory }: FabricView): string {
  const listing = inventory.listing(link);
  if (listing.status !== 'listed') return 'default';
  return listing.planned.latencyClass ?? (listing.planned.kind === 'indirect' ? link : 'default');
}

/**
 * The spread of links on one kind of cable can be near zero, so a fence keeps a margin. On a slow software switch it
 * keeps a ratio too, since a round trip there takes one pass of the switch's loop or two, by the order of its ports.
 */
export function fenceAbove(figureUs: number, { policy }: FabricView): number {
  return Math.round(Math.max(figureUs + policy.latencyFloorUs, 2 * figureUs, 3 * figureUs - SLOW_SWITCH_US));
}

function quantile(figures: readonly Figure[], count: number, fraction: number): number {
  const place = (count - 1) * fraction;
  const [below = 0, above = 0] = [figures[Math.floor(place)]?.bounceUs, figures[Math.ceil(place)]?.bounceUs];
  return below + (above - below) * (place % 1);
}

function countUpTo(figures: readonly Figure[], limitUs: number): number {
  let [low, high] = [0, figures.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((figures[middle]?.bounceUs ?? 0) <= limitUs) low = middle + 1;
    else high = middle;
  }
  return low;
}

function pickPopulation(link: LinkId, fabric: FabricView): [Baseline['source'], readonly Figure[]] {
  const population = fabric.latencies.population(latencyClassOf(link, fabric));
  const others = (figures: Figure[]): Figure[] =>
    figures.length > SMALL_POPULATION ? figures : figures.filter((figure) => figure.link !== link);
  const [settled, trusted] = [others(population.settled), others(population.trusted)];
  if (settled.length >= ENOUGH_LINKS) return ['settled', settled];
  return trusted.length >= ENOUGH_LINKS ? ['trusted', trusted] : ['peers', others(population.measured)];
}

/** Undefined for a link that is alone in its class. */
export function baselineFor(link: LinkId, fabric: FabricView): Baseline | undefined {
  const [source, figures] = pickPopulation(link, fabric);
  const lowerQuartile = figures[Math.floor((figures.length - 1) / 4)];
  if (!lowerQuartile) return undefined;

  // Quartiles of all links would rise with a crowd of relays. So they are taken from the fast cluster alone.
  const count = countUpTo(figures, fenceAbove(lowerQuartile.bounceUs, fabric));
  const [q1, medianUs, q3] = [
    quantile(figures, count, 0.25),
    quantile(figures, count, 0.5),
    quantile(figures, count, 0.75),
  ];
  const fenceUs = Math.max(Math.round(q3 + 3 * (q3 - q1)), fenceAbove(q3, fabric));

  const typical =
    [figures[count >> 1], ...figures.slice(0, 2)].find((figure) => figure && figure.link !== link) ?? lowerQuartile;
  return {
    source,
    links: count,
    medianUs: Math.round(medianUs),
    fastestUs: Math.round(quantile(figures, count, 0)),
    fenceUs,
    upperQuartileUs: q3,
    typical,
  };
}

/** A typical link to probe beside this one, on the same switch if there is one. */
export function referenceFor(link: LinkId, { typical, upperQuartileUs }: Baseline, fabric: FabricView): LinkId {
  const neighbours = endsOf(link)
    .flatMap(({ dpid }) => fabric.links.idsOn(dpid))
    .sort();
  const nearby = neighbours.find((other) => {
    const figure = fabric.latencies.of(other);
    const isAlike = figure?.latencyClass === typical.latencyClass && figure.bounceUs <= upperQuartileUs;
    return other !== link && isAlike && figure.trusted;
  });
  return nearby ?? typical.link;
}
