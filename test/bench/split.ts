import { Cluster } from '../harness/cluster.ts';
import { against, inTurn, type Row } from './figures.ts';
import { coldStart, simulatedFabric, untilVerified } from './scale.ts';

const LINKS = Number(process.env.LINKS ?? 3_000);

/** The seconds of a cold start, with one process for each service and all at the same priority. */
async function splitColdStart(): Promise<number> {
  const [lab, cluster] = await Promise.all([simulatedFabric(LINKS), Cluster.start(1)]);
  try {
    const startedAt = performance.now();
    await lab.connect(cluster.of('edge')[0]!.address);
    await untilVerified(cluster.api, LINKS);
    return (performance.now() - startedAt) / 1000;
  } finally {
    await Promise.all([cluster.close(), lab.close()]);
  }
}

export async function splitServices(): Promise<Row> {
  const [split, together] = await inTurn(splitColdStart, async () => (await coldStart(LINKS)).seconds);
  const measure = `${LINKS.toLocaleString('en')} simulated links from cold, with the services split`;
  return against('linkvet up', measure, split!, together!, 's', 2.5);
}
