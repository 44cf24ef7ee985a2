import { setTimeout as sleep } from 'node:timers/promises';
import { Bus, EVENT_STREAM, giveClearance, subjects } from '@linkvet/bus';
import { PARTITIONS } from '@linkvet/decider';
import { VERIFIERS, type Verifier } from '@linkvet/events';
import { freePort, startThrowawayNats } from '@linkvet/local-stack';
import { createTelemetry } from '@linkvet/telemetry';
import { launch, type Launched } from '../harness/cli.ts';
import { scrape, statusOf } from '../harness/metrics.ts';
import { eventually } from '../harness/until.ts';
import { recordColdStream, type ColdStream } from './cold-stream.ts';
import { against, inTurn, LINKS, spread, type Row } from './figures.ts';
import { cpuSeconds } from './processes.ts';

const REPLICAS = 4;
const WITHOUT_WORK = 'flood';
const MESSAGES_AT_ONCE = 200;
const QUIET = { forMs: 500, cpuSeconds: 0.025 };

/** Has a process say, when signalled, how much heap is left after a collection. */
const HEAP_PROBE = `
  import { setFlagsFromString } from 'node:v8';
  import { runInNewContext } from 'node:vm';
  process.on('SIGUSR2', () => {
    setFlagsFromString('--expose-gc');
    runInNewContext('gc')();
    console.log('heap', process.memoryUsage().heapUsed);
  });`;

/** Of the replica that takes most of each. */
interface Load {
  cpuSeconds: number;
  heapMegabytes: number;
  /** Above what it had before the first event. */
  grownMegabytes: number;
}

function heapMegabytes({ child, output }: Launched): Promise<number> {
  output.stdout = '';
  child.kill('SIGUSR2');
  return eventually(() => Number(/^heap (\d+)\n/m.exec(output.stdout)![1]) / 2 ** 20);
}

async function publish(bus: Bus, { messages }: ColdStream): Promise<void> {
  for (let sent = 0; sent < messages.length; sent += MESSAGES_AT_ONCE) {
    const batch = messages.slice(sent, sent + MESSAGES_AT_ONCE);
    await Promise.all(
      batch.map(({ source, text }) => bus.jetStream.publish(subjects.events(source), text, { timeout: 60_000 })),
    );
  }
}

async function untilWorkedOff(bus: Bus, count: number, cpu: () => number[]): Promise<void> {
  for (let before = cpu(); ;) {
    await sleep(QUIET.forMs);
    const [now, readers] = [cpu(), await bus.admin.consumers.list(EVENT_STREAM).next()];
    const isRead = readers.filter((reader) => reader.num_pending === 0).length >= count;
    if (isRead && now.every((seconds, index) => seconds - before[index]! < QUIET.cpuSeconds)) return;
    before = now;
  }
}

/** `count` processes of a verifier share the partitions, and then work off the stream as a backlog. */
async function load(verifier: Verifier, count: number, stream: ColdStream): Promise<Load> {
  const nats = await startThrowawayNats();
  const bus = await Bus.connect({
    url: nats.url,
    name: 'bench',
    telemetry: createTelemetry('warn'),
    provision: { replicas: 1, maxBytes: 2 ** 30 },
  });
  giveClearance(bus, () => bus.streamId);
  const addresses = await Promise.all(Array.from({ length: count }, async () => `127.0.0.1:${await freePort()}`));
  const replicas = addresses.map((address) =>
    launch(['run', verifier], {
      LINKVET_NATS_URL: nats.url,
      LINKVET_MASTER_SECRET: stream.masterSecret,
      LINKVET_METRICS: address,
      NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(HEAP_PROBE)}`,
    }),
  );
  const signal = (name: NodeJS.Signals) => replicas.forEach(({ child }) => child.kill(name));
  const cpu = () =>
    replicas.map(({ child, output }) => {
      if (child.exitCode !== null || child.signalCode) throw new Error(`${verifier} has exited: ${output.stderr}`);
      return cpuSeconds(child.pid!);
    });
  const mostAbove = (after: number[], before: number[]) => Math.max(...after.map((each, n) => each - before[n]!));
  try {
    await eventually(async () => {
      for (const address of addresses) {
        const share = (await scrape(address))[`linkvet_owned_partitions{service="${verifier}"}`];
        if (share !== PARTITIONS / count || (await statusOf(address, '/readyz')) !== 200) throw new Error('not ready');
      }
    });
    const heapsBefore = await Promise.all(replicas.map(heapMegabytes));
    signal('SIGSTOP');
    await publish(bus, stream);
    const cpuBefore = cpu();
    signal('SIGCONT');
    await untilWorkedOff(bus, count, cpu);
    const cpuAfter = cpu();
    const heaps = await Promise.all(replicas.map(heapMegabytes));
    return {
      cpuSeconds: mostAbove(cpuAfter, cpuBefore),
      heapMegabytes: Math.max(...heaps),
      grownMegabytes: mostAbove(heaps, heapsBefore),
    };
  } finally {
    signal('SIGKILL');
    await bus.close(0).then(nats.close);
  }
}

export async function replicating(): Promise<Row[]> {
  const stream = await recordColdStream(LINKS);
  const hasWork = (verifier: Verifier) => stream.messages.some(({ source }) => source === verifier);
  const rows: Row[] = [];
  for (const verifier of VERIFIERS.filter(hasWork)) {
    const sides = await inTurn(
      () => load(verifier, REPLICAS, stream),
      () => load(verifier, 1, stream),
    );
    const row = (what: string, field: keyof Load, unit: string, atMost?: number): Row => {
      const [shared, alone] = sides.map((runs) => runs.map((run) => run[field]));
      return against('one alone', `Busiest of four of ${verifier}: ${what}`, shared!, alone!, unit, atMost);
    };
    rows.push(
      row('CPU', 'cpuSeconds', 's', 0.4),
      row('heap', 'heapMegabytes', 'MB', 0.5),
      row('heap above its idle size', 'grownMegabytes', 'MB'),
    );
  }
  // A replica of any verifier must take at least this, however little of the work is its own.
  const [idle = []] = await inTurn(() => load(WITHOUT_WORK, 1, stream));
  const floor = (what: string, field: keyof Load, unit: string): Row => ({
    measure: `One of ${WITHOUT_WORK}, which only reads the stream: ${what}`,
    figure: spread(
      idle.map((run) => run[field]),
      unit,
    ),
  });
  return [...rows, floor('CPU', 'cpuSeconds', 's'), floor('heap', 'heapMegabytes', 'MB')];
}
