import { linkId, type Draft, type Port } from '@linkvet/events';
import { ryuDiscoveryFrame } from '@linkvet/lab';
import { withVlanTag } from '@linkvet/lldp';
import type { PacketInSummary } from '@linkvet/openflow';
import { port, Scene } from '@linkvet/scene';
import type { Metrics } from '@linkvet/telemetry';
import { DiscoveryFrames, Keyring } from '@linkvet/token';
import { expect, test, vi } from 'vitest';
import { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import { Arrivals } from './arrivals.ts';
import { Intake } from './intake.ts';

const frames = new DiscoveryFrames(new Keyring('a master secret for tests'));
const [peer, shared, other] = [port(1, 1), port(2, 1), port(2, 2)];
const NOW = 100_000;

const mint = (origin: Port, issuedAt = NOW, routine = false) =>
  frames.build({ origin, epoch: 0, issuedAt, serial: 1, routine }, Buffer.alloc(6), true);
const tagged = (frame: Buffer, tags: number): Buffer => (tags === 0 ? frame : tagged(withVlanTag(frame, 5), tags - 1));
const copies = (frame: Buffer) => Array.from({ length: 150 }, () => frame);

/** What the edge reports when these frames enter one port at once. */
function reportsOf(ref: Port, arriving: Buffer[], answer = () => true): Draft[] {
  const scene = new Scene([]);
  scene.setInventory([linkId(peer, shared)], { kind: 'indirect' });
  const reports: Draft[] = [];
  const counter = { inc: () => undefined } as Metrics['framesShed'];
  const intake = new Intake({
    arrivals: new PerPort(() => new Arrivals()),
    arrivalsAt: () => undefined,
    liveness: { noteTransit: () => undefined },
    sweeps: { answer },
    frames,
    fabric: scene.fabric,
    clock: { at: () => NOW },
    metrics: { framesShed: counter, framesMalformed: counter },
    report: (draft) => void reports.push(draft),
  });
  const parts: Partial<SwitchPort> = { ref, states: new Map(), blockedUntil: 0, countOwn: () => undefined };
  const entered = { ...parts, reported: { status: 'up' } } as SwitchPort;
  for (const data of arriving)
    intake.take(entered, { data, totalLength: data.length, cookie: 0n } as PacketInSummary, NOW);
  return [...reports];
}

test.each([
  [1, shared, 1],
  [2, shared, 1],
  [3, shared, 0],
  [1, other, 1],
  [2, other, 0],
])('a frame with %i tags at %j makes %i events', (tags, entered, events) => {
  expect(reportsOf(entered, [tagged(mint(peer), tags)])).toHaveLength(events);
});

test.each([
  [false, 1],
  [true, 0],
])('the first frame over a link is reported and, if routine is %s, gets %i back', (routine, answers) => {
  const answer = vi.fn(() => true);
  expect(reportsOf(other, [mint(port(3, 1), NOW, routine)], answer)).toMatchObject([
    { data: { isAnswered: !routine || undefined } },
  ]);
  expect(answer).toHaveBeenCalledTimes(answers);
});

test('nothing that a host can send with two tags speaks against a shared port', () => {
  const altered = mint(peer).fill('A', 60, 70);
  const forged = ryuDiscoveryFrame('02:00:00:00:00:01', other);
  const junk = [mint(peer), mint(peer, 1), mint(shared), altered, forged].flatMap((frame) => copies(tagged(frame, 2)));
  expect(reportsOf(shared, junk)).toMatchObject([{ type: 'frame.seen', data: { origin: peer, spent: false } }]);
});

test('neither copies nor other origins crowd out the frames of a listed link', () => {
  const strangers = Array.from({ length: 100 }, (_, index) => mint(port(9, index + 1)));
  const first = mint(peer, NOW - 1);
  const reports = reportsOf(shared, [first, ...strangers, first, first, mint(peer)]);
  expect(reports.filter(({ data }) => 'origin' in data && data.origin?.dpid === peer.dpid)).toHaveLength(2);
});
