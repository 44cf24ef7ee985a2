import type { Data, LinkId } from '@linkvet/events';

export type Figure = Data<'latency.measured'> & { trusted: boolean };

export type Baseline = Data<'baseline.set'>;

/** The figures of one latency class, each list in rising order. */
export interface Population {
  measured: Figure[];
  trusted: Figure[];
  settled: Figure[];
}

function placeOf(figures: Figure[], figure: Figure): number {
  let [low, high] = [0, figures.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    const other = figures[middle] ?? figure;
    if (other.bounceUs < figure.bounceUs || (other.bounceUs === figure.bounceUs && other.link < figure.link))
      low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Each standing link's latency, kept sorted so that a quartile costs no pass over the fabric. */
export class Latencies {
  private readonly byLink = new Map<LinkId, Figure>();
  private readonly byClass = new Map<string, Population>();

  constructor(figures: Figure[] = []) {
    for (const figure of figures) this.put(figure);
  }

  of(link: LinkId): Readonly<Figure> | undefined {
    return this.byLink.get(link);
  }

  population(latencyClass: string): Readonly<Population> {
    return this.byClass.get(latencyClass) ?? { measured: [], trusted: [], settled: [] };
  }

  put(figure: Figure): void {
    this.remove(figure.link);
    this.byLink.set(figure.link, figure);
    this.byClass.set(figure.latencyClass, this.population(figure.latencyClass));
    for (const figures of this.listsOf(figure)) figures.splice(placeOf(figures, figure), 0, figure);
  }

  trust(link: LinkId): void {
    const figure = this.byLink.get(link);
    if (!figure || figure.trusted) return;
    const trusted = { ...figure, trusted: true };
    const [measured, ...joined] = this.listsOf(trusted);
    this.byLink.set(link, trusted);
    measured?.splice(placeOf(measured, figure), 1, trusted);
    for (const figures of joined) figures.splice(placeOf(figures, trusted), 0, trusted);
  }

  remove(link: LinkId): void {
    const figure = this.byLink.get(link);
    if (!figure) return;
    this.byLink.delete(link);
    for (const figures of this.listsOf(figure)) figures.splice(placeOf(figures, figure), 1);
    if (this.population(figure.latencyClass).measured.length === 0) this.byClass.delete(figure.latencyClass);
  }

  snapshot(): Figure[] {
    return [...this.byLink.values()];
  }

  private listsOf(figure: Figure): Figure[][] {
    const { measured, trusted, settled } = this.population(figure.latencyClass);
    if (!figure.trusted) return [measured];
    return figure.settled ? [measured, trusted, settled] : [measured, trusted];
  }
}
