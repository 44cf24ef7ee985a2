import { setTimeout as sleep } from 'node:timers/promises';
import { Bus } from '@linkvet/bus';
import { PARTITIONS } from '@linkvet/decider';
import { dpidOf } from '@linkvet/lab';
import { freePort, startThrowawayNats } from '@linkvet/local-stack';
import { createTelemetry } from '@linkvet/telemetry';
import { DiscoveryFrames, Keyring } from '@linkvet/token';
import { median } from 'simple-statistics';
import { launch } from '../harness/cli.ts';
import { scrape, statusOf } from '../harness/metrics.ts';
import { eventually } from '../harness/until.ts';
import { inTurn, rounded, spread, type Row } from './figures.ts';
import { cpuSeconds } from './processes.ts';

const FRAMES = 100_000;
const SECRET = 'the-master-secret-of-the-replica-benchmark';

function publishFrames(bus: Bus): Promise<number> {
  const frames = new DiscoveryFrames(new Keyring(SECRET));
  for (let serial = 0; serial < FRAMES; serial++) {
    const [origin, seenAt] = [
      { dpid: dpidOf(1 + (serial % 500)), port: 1 + (serial % 47) },
      Math.round(bus.clock.now()),
    ];
    const frame = frames
      .build({ origin, epoch: 0, issuedAt: seenAt, serial, routine: false }, Buffer.alloc(6))
      .toString('base64');
    const entered = { ...origin, port: origin.port + 100 };
    bus
      .outbox('edge')
      .publish({ type: 'frame.seen', data: { entered, frame, truncated: false, seenAt, origin, spent: false } });
  }
  return bus.outbox('edge').flushed();
}

/** Frames a second that `count` replicas of hmac work off a backlog, and the CPU that the busiest one takes. */
async function throughput(count: number): Promise<{ rate: number; seconds: number }> {
  const nats = await startThrowawayNats();
  const bus = await Bus.connect({
    url: nats.url,
    name: 'bench',
    telemetry: createTelemetry('warn'),
    provision: { replicas: 1, maxBytes: 2 ** 30 },
  });
  const addresses = await Promise.all(Array.from({ length: count }, async () => `127.0.0.1:${await freePort()}`));
  const replicas = addresses.map((address) =>
    launch(['run', 'hmac'], { LINKVET_NATS_URL: nats.url, LINKVET_MASTER_SECRET: SECRET, LINKVET_METRICS: address }),
  );
  const read = async (series: string) =>
    (await Promise.all(addresses.map(scrape))).map((samples) => samples[series] ?? 0);
  const signal = (name: NodeJS.Signals) => replicas.forEach(({ child }) => child.kill(name));
  try {
    await eventually(async () => {
      const statuses = await Promise.all(addresses.map((address) => statusOf(address, '/readyz')));
      const shares = await read('linkvet_owned_partitions{service="hmac"}');
      if (statuses.some((status) => status !== 200) || shares.some((share) => share !== PARTITIONS / count))
        throw new Error('not ready');
    });
    signal('SIGSTOP');
    await publishFrames(bus);
    const cpu = () => replicas.map(({ child }) => cpuSeconds(child.pid!));
    const cpuBefore = cpu();
    signal('SIGCONT');
    const start = performance.now();
    const judged = async () =>
      (await read('linkvet_events_published_total{service="hmac",type="link.sighted"}')).reduce(
        (sum, each) => sum + each,
      );
    while ((await judged()) < FRAMES && performance.now() - start < 120_000) await sleep(100);
    const rate = (1000 * (await judged())) / (performance.now() - start);
    return { rate, seconds: Math.max(...cpu().map((seconds, index) => seconds - cpuBefore[index]!)) };
  } finally {
    signal('SIGKILL');
    await bus.close(0).then(nats.close);
  }
}

export async function replicating(): Promise<Row[]> {
  const [one, two] = await inTurn(
    () => throughput(1),
    () => throughput(2),
  );
  const row = (measure: string, field: 'rate' | 'seconds', unit: string): Row => {
    const [alone, shared] = [one!, two!].map((runs) => runs.map((run) => run[field]));
    const figure = `${spread(shared!, unit)}: ${rounded(median(shared!) / median(alone!))} x`;
    return { measure, figure, reference: `one: ${spread(alone!, unit)}` };
  };
  return [
    row('Throughput of hmac with two replicas', 'rate', 'frames/s'),
    row('CPU of the busier one for 100,000 frames', 'seconds', 's'),
  ];
}
