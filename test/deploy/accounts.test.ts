import { Bus, EVENT_STREAM, Presence, randomId, STATE_STREAM, subjects } from '@linkvet/bus';
import type { Draft, Service } from '@linkvet/events';
import { Follower } from '@linkvet/runtime';
import { createTelemetry } from '@linkvet/telemetry';
import { AckPolicy } from '@nats-io/jetstream';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually } from '../harness/index.ts';
import { Node } from './rig/node.ts';
import { named, render } from './rig/tools.ts';

const DPID = '0000000000000001';
const PURGE = `$JS.API.STREAM.PURGE.${EVENT_STREAM}`;
const OWN = subjects.events('latency');
const OTHERS = [
  subjects.events('port-flap'),
  subjects.events('enforcer'),
  `${subjects.snapshots('fabric')}.9.1.1.0`,
  subjects.presence('recorder'),
  subjects.peer(DPID),
  PURGE,
];

let node: Node;
const buses: Bus[] = [];
let recorder: Bus, verifier: Bus, edge: Bus;
let connect: (name: Service) => Promise<Bus>;

beforeAll(async () => {
  const manifests = await render('--set', 'nats.bundled.syncInterval=');
  named(manifests, 'Secret', 'linkvet').data.NATS_PASSWORD_LATENCY = btoa('5e7b-looks-like-a-number');
  node = await Node.create(manifests);
  const nats = named(manifests, 'StatefulSet', 'linkvet-nats');
  await node.untilProbesPass(nats, await node.start(nats));
  connect = async (name) => {
    const password = node.secret('linkvet', `NATS_PASSWORD_${name.toUpperCase().replace('-', '_')}`);
    const provision = name === 'recorder' ? { replicas: 1, maxBytes: 2 ** 24 } : undefined;
    const address = { url: node.addressOf('linkvet-nats'), user: name, password };
    const bus = await Bus.connect({ ...address, name, provision, telemetry: createTelemetry('silent') });
    buses.push(bus);
    return bus;
  };
  recorder = await connect('recorder');
  [verifier, edge] = await Promise.all([connect('latency'), connect('edge')]);
  await verifier.jetStream.publish(OWN, '{}');
});
afterAll(async () => {
  await Promise.all(buses.map((bus) => bus.close()));
  await node?.close();
});

async function subjectsIn(stream: string): Promise<string[]> {
  return Object.keys((await recorder.admin.streams.info(stream, { subjects_filter: '>' })).state.subjects ?? {});
}

describe("a verifier, on a real server with the chart's accounts", () => {
  it.each(
    [
      ...OTHERS,
      subjects.events('arbiter'),
      `${subjects.snapshots('arbiter')}.9.1.1.0`,
      subjects.clock('edge'),
      `${subjects.inbox('edge')}.x`,
    ].filter((subject) => subject !== PURGE),
  )('cannot publish to %s', async (subject) => {
    await expect(verifier.nats.request(subject, '{}')).rejects.toThrow(/permissions violation/i);
  });

  it.each([
    `STREAM.PURGE.${EVENT_STREAM}`,
    `STREAM.DELETE.${STATE_STREAM}`,
    `STREAM.UPDATE.${EVENT_STREAM}`,
    `STREAM.MSG.DELETE.${EVENT_STREAM}`,
    'STREAM.CREATE.OTHER',
    `CONSUMER.NAMES.${EVENT_STREAM}`,
    `CONSUMER.DELETE.${EVENT_STREAM}.other`,
    `CONSUMER.CREATE.${STATE_STREAM}.own`,
  ])('cannot call %s', async (call) => {
    await expect(verifier.nats.request(`$JS.API.${call}`, '{}')).rejects.toThrow(/no responders/i);
  });

  it("cannot listen to another's inbox or to the calls between edges", async () => {
    for (const subject of [`${subjects.inbox('edge')}.>`, subjects.peer(DPID)])
      expect(String(await verifier.nats.subscribe(subject).closed)).toMatch(/permissions violation/i);
  });

  it('cannot have the server deliver for it, by a reply subject or a push consumer', async () => {
    const calls = edge.nats.subscribe(subjects.peer(DPID));
    const presence = await Presence.join(recorder, 'recorder', 'self', () => undefined);
    const pushed = recorder.nats.subscribe(subjects.presence('recorder'));
    await edge.nats.flush();
    const add = (config: object) =>
      verifier.admin.consumers.add(EVENT_STREAM, { name: randomId(), ack_policy: AckPolicy.None, ...config });
    await verifier.jetStream.publish(OWN, 'here intruder');
    for (const reply of OTHERS) {
      verifier.nats.publish(OWN, '{}', { reply });
      verifier.nats.publish(`$JS.API.STREAM.INFO.${EVENT_STREAM}`, '', { reply });
      verifier.nats.publish(`$JS.API.CONSUMER.MSG.NEXT.${EVENT_STREAM}.${(await add({})).name}`, '1', { reply });
      await add({ deliver_subject: reply }).catch((error) => expect(error.message).toContain('cycle'));
    }
    // Pushes do reach the recorder's account. Once the last is there, the rest have had their turn.
    await verifier.jetStream.publish(OWN, 'last');
    for await (const message of pushed) if (message.string() === 'last') break;
    await edge.nats.flush();

    expect(presence.members).toEqual(['self']);
    presence.leave();
    expect(calls.getReceived()).toBe(0);
    expect((await recorder.admin.streams.info(EVENT_STREAM)).state.first_seq).toBe(1);
    expect(await subjectsIn(EVENT_STREAM)).toEqual([OWN]);
    expect(await recorder.snapshots.list()).toEqual([]);
  });

  it("is not believed when it puts another's verdict or a block on its own subject", async () => {
    const verdict = (name: string) => ({
      type: 'verdict.issued',
      data: {
        link: `${DPID}:1-${DPID}:2`,
        attempt: randomId(),
        verifier: name,
        outcome: 'pass',
        code: 'fine',
        message: '',
        blame: [],
        numbers: {},
      },
    });
    const rules = { type: 'rules.requested', data: { dpid: DPID, revision: 1, expiresAt: 0, rules: [], blocks: [] } };
    for (const draft of [verdict('port-flap'), rules, verdict('latency')])
      verifier.outbox('latency').publish(draft as Draft);
    await verifier.outbox('latency').flushed();

    const seen: unknown[] = [];
    const follower = await Follower.open(edge, 'edge', edge.signal);
    void follower.follow({ onEvent: ({ data }) => seen.push(data) }, edge.signal);
    await eventually(() => expect(seen).toMatchObject([{ verifier: 'latency' }]));
  });

  it('saves its own snapshots, as the arbiter saves the fabric, and the recorder removes them', async () => {
    const name = { sequence: 1, partitionBits: 1 };
    await verifier.snapshots.save({ ...name, owner: 'latency' }, '"latency"');
    await (await connect('arbiter')).snapshots.save({ ...name, owner: 'fabric' }, '"fabric"');
    const saved = await verifier.snapshots.list();
    expect((await Promise.all(saved.map((each) => verifier.snapshots.load(each)))).sort()).toEqual([
      'fabric',
      'latency',
    ]);
    for (const each of saved) await recorder.snapshots.remove(each);
    expect(await verifier.snapshots.list()).toEqual([]);
  });
});
