import { Bus } from '@linkvet/bus';
import { HISTORIES, HOLDERS, itsId, View, type Reads } from '@linkvet/decider';
import { deriveId, endsOf, stamp, type Draft, type Event } from '@linkvet/events';
import { Fabric } from '@linkvet/fabric';
import { startThrowawayNats, type ThrowawayNats } from '@linkvet/local-stack';
import { createTelemetry } from '@linkvet/telemetry';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { FABRIC_OWNER, loadFabric, serialiseFabric } from './fabric-snapshots.ts';

const LINKS = Array.from({ length: 800 }, (_, n) => `0000000000000001:${n + 1}-0000000000000002:${n + 1}`);
const MESSAGE = 'Passed every check';

function verifiedFabric(): Fabric {
  const fabric = new Fabric();
  for (const link of LINKS) {
    const decision = {
      ...{ link, attempt: deriveId(link), state: 'verified', code: 'checks-passed', message: MESSAGE, basis: 'checks' },
      ...{ openedAt: 1, entered: endsOf(link)[0], required: [], verdicts: [], reasons: [], carrierKept: true },
      rulesVersion: 4,
    };
    for (const draft of [
      { type: 'link.decided', data: decision },
      { type: 'latency.measured', data: { link, latencyClass: 'default', bounceUs: 200, settled: true } },
    ])
      fabric.apply({ ...stamp(draft as Draft, deriveId(link), 'arbiter', null), at: 1 } as Event);
  }
  return fabric;
}

const whole = verifiedFabric().snapshot();
const shareOf = (reads: Reads) => View.of([{ name: 'd', service: 'latency', reads, on: {} }], [0, 5, 9, 12])!.share;
let nats: ThrowawayNats;
let bus: Bus;

beforeAll(async () => {
  nats = await startThrowawayNats();
  const provision = { replicas: 1, maxBytes: 2 ** 26 };
  bus = await Bus.connect({ url: nats.url, name: 'test', telemetry: createTelemetry('silent'), provision });
  const name = { owner: FABRIC_OWNER, sequence: 0, partitionBits: 0xffff };
  await bus.snapshots.save(name, serialiseFabric(whole, { at: 1, lanes: [] }));
});
afterAll(() => bus.close(0).then(nats.close));

it('loads the whole fabric as it was saved', async () => {
  expect((await loadFabric(bus, 0)).fabric).toEqual(whole);
});

it('keeps only the links of a share while it reads', async () => {
  const share = shareOf({ ownLinks: itsId });
  const { links, latencies, histories } = (await loadFabric(bus, 0, share)).fabric!;
  const own = LINKS.filter((link) => share.isOwn(link));
  expect(own.length).toBeLessThan(LINKS.length / 3);
  expect(links.records.map(({ link }) => link)).toEqual(own);
  expect([links.holders.length, latencies, histories?.ports]).toEqual([2 * own.length, [], []]);
});

it.each<[string, Reads]>([
  ['its own links', { ownLinks: itsId }],
  ['who holds each port', { ownLinks: itsId, otherLinks: HOLDERS }],
  ['histories', { ownLinks: itsId, ...HISTORIES }],
  ['latencies', { ownLinks: itsId, otherLinks: { verdicts: [] }, parts: ['latencies'] }],
])('gives a replica that reads %s the same share as the whole snapshot does', async (_, reads) => {
  const share = shareOf(reads);
  const held = ({ links, histories, latencies }: Fabric) => [
    links.snapshot(),
    share.parts.has('histories') && histories.snapshot(),
    share.parts.has('latencies') && latencies.snapshot(),
  ];
  expect(held(new Fabric((await loadFabric(bus, 0, share)).fabric, share))).toEqual(held(new Fabric(whole, share)));
});
