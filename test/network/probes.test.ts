import { readTrains } from '@linkvet/decider';
import { linkId, type Data, type EventType } from '@linkvet/events';
import { randomGraph } from '@linkvet/lab';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventually, Trial } from '../harness/index.ts';

const network = randomGraph({ switches: 20, links: 120, seed: 1 });
const spare = network.addCable(1, 2, { plugged: false });
const hosts = [network.addHost(3), network.addHost(4)] as const;
let trial: Trial;

async function logged<Type extends EventType>(type: Type): Promise<Data<Type>[]> {
  const events = await trial.api.list<{ event: { data: Data<Type> } }>('events', `&type=${type}`);
  return events.map(({ event }) => event.data);
}

/** Each probe that has been answered, with its request. */
async function probes() {
  const answers = await logged('probe.observed');
  const requests = new Map((await logged('probe.requested')).map((each) => [`${each.link} ${each.ticket}`, each]));
  return answers.map(({ link, ticket, run }) => ({ ...requests.get(`${link} ${ticket}`)!, run }));
}

const firstProbeOf = (link: string) =>
  eventually(async () => {
    const first = (await probes()).find((probe) => probe.link === link);
    expect(first).toBeDefined();
    return first!;
  });

beforeAll(async () => {
  trial = await Trial.start(network, { backend: 'simulator' });
  await trial.settle();
  await eventually(async () => {
    const settled = (await logged('latency.measured')).filter((figure) => figure.settled);
    expect(new Set(settled.map(({ link }) => link)).size).toBeGreaterThan(8);
  });
});
afterAll(() => trial.close());

it('a cold start takes its first look with short trains, and every later one with long', async () => {
  const all = await probes();
  const bouncesOf = (some: typeof all) => some.flatMap(({ run }) => run.trains.map(({ bounces }) => bounces));
  expect(Math.min(...bouncesOf(all.filter(({ trains }) => trains === 1)))).toBe(2);
  expect(Math.min(...bouncesOf(all.filter(({ trains }) => trains > 1)))).toBe(4);
});

it('a new cable gets spare trains only until one is within the fence', async () => {
  await trial.lab.plug(spare);
  const { run, spare: spares } = await firstProbeOf(trial.lab.linkOf(spare));
  const within = readTrains(run).findIndex((train) => train.kind !== 'timed' || train.boundUs <= spares!.aboveUs);
  expect(run.trains).toHaveLength(within === -1 ? 4 : within + 1);
  await trial.settle();
});

it('a slow relay uses up its spare trains, and is rejected all the same', async () => {
  const link = linkId(hosts[0].port, hosts[1].port);
  await trial.lab.attacks.relay(...hosts, { delayMs: 15, mirrorCarrier: true });
  expect((await firstProbeOf(link)).run.trains).toHaveLength(4);
  expect((await trial.reaches(link, 'rejected')).reasons).toMatchObject([{ verifier: 'latency', code: 'too-slow' }]);
  await trial.audit();
});
