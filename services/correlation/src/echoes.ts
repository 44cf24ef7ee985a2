import { otherEnd, type Data } from '@linkvet/events';
import { sum } from 'simple-statistics';
import { spearman } from './spearman.ts';

export const THRESHOLD = 0.7;

/** Among samples of equal length, chance gets past this in 1 run of 25. */
const UNEVEN = 0.4;

export interface Echoes {
  /** If larger bursts made longer samples, every port with steady traffic follows them, and the run proves nothing. */
  even: boolean;
  /** Whether the link's own port counted the bursts. If not, the counters lag and prove nothing. */
  counted: boolean;
  /** The other port that follows the bursts most closely. */
  closest: { port: number; rho: number } | undefined;
}

export function findEchoes({ link, from, sent, lengthsMs = [], received }: Data<'bursts.observed'>): Echoes {
  const far = otherEnd(link, from);
  // A tunnel must carry the bursts, so a port that counted far fewer packets is not one.
  const carrying = received.filter(({ packets }) => sum(packets) >= sum(sent) / 4);
  const scored = carrying.map(({ port, packets }) => ({ port, rho: spearman(sent, packets) }));
  const [closest] = scored.filter(({ port }) => port !== far.port).sort((a, b) => b.rho - a.rho);
  return {
    even: spearman(sent, lengthsMs) < UNEVEN,
    counted: scored.some(({ port, rho }) => port === far.port && rho > THRESHOLD),
    closest,
  };
}
