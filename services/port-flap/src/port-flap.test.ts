import { arbiter } from '@linkvet/arbiter';
import { linkId, type Data, type Policy } from '@linkvet/events';
import { port, Scene } from '@linkvet/scene';
import { describe, expect, it } from 'vitest';
import { portFlap } from './index.ts';

const [a, b, c] = [port(1, 1), port(2, 1), port(3, 1)];
const link = linkId(a, b);
const start = (policy: Partial<Policy> = {}) => new Scene([arbiter, portFlap], policy);

type Flap = Partial<Data<'flap.observed'>>;
const PROMPT: Flap = {};
const SLOW: Flap = { farDownMs: 900, upMs: 2_500 };
const IGNORED: Flap = { farDownMs: null, farStayedDown: false };
const FLICKER: Flap = { farStayedDown: false };
const TROUBLE: Flap = { trouble: 'The switch refused a port-mod', shut: null };

function answer(scene: Scene, flap: Flap, waitMs = 3_000) {
  const { link, attempt, ticket, shut } = scene.last('flap.requested');
  const usual = {
    trouble: null,
    packetsPerSecond: 0,
    answerMs: 2,
    farDownMs: 4,
    farStayedDown: true,
    upMs: 6,
    returned: true,
  };
  scene.emit('flap.observed', { link, attempt, ticket, shut: shut ?? a, ...usual, ...flap });
  scene.wait(waitMs);
}

describe('port-flap', () => {
  it.each<[string, Flap[], string]>([
    ['a cable', [PROMPT], 'carrier-follows'],
    ['a cable between switches under load', [{ answerMs: 150, farDownMs: 300, upMs: 200 }], 'carrier-follows'],
    ['slow hardware', [SLOW, SLOW], 'carrier-follows'],
    ['media that pass loss of carrier one way', [IGNORED, PROMPT, PROMPT], 'carrier-follows'],
    ['a relay', [IGNORED, IGNORED], 'carrier-independent'],
    ['a relay whose host happened to bounce', [SLOW, IGNORED, IGNORED], 'carrier-independent'],
    ['a host that flickers', [FLICKER, FLICKER], 'carrier-independent'],
    ['a switch that refuses', [TROUBLE, TROUBLE, TROUBLE], 'cannot-flap'],
    ['a busy link', [{ shut: null, packetsPerSecond: 900 }], 'busy'],
  ])('judges %s', (_name, flaps, code) => {
    const scene = start();
    scene.bringUp(a, b, 'port-flap');
    for (const flap of flaps) {
      expect(scene.verdictOn(link, 'port-flap')).toBeUndefined();
      answer(scene, flap);
    }
    expect(scene.verdictOn(link, 'port-flap')?.code).toBe(code);
  });

  it('tries the other end after one that was ignored', () => {
    const scene = start();
    scene.bringUp(a, b, 'port-flap');
    answer(scene, IGNORED);
    expect(scene.all('flap.requested').map(({ shut }) => shut)).toEqual([null, b]);
  });

  it.each([
    [0, [0]],
    [1, [0, 120]],
    [3, [0, 120, 120, 120]],
    [8, [0, 120, 120, 120, 120]],
  ])('asks more of a port that dropped its carrier %i times', (drops, holdsMs) => {
    const scene = start();
    for (let drop = 0; drop < drops; drop++)
      for (const status of ['no-carrier', 'up'] as const) scene.setPort(b, status);
    scene.bringUp(a, b, 'port-flap');
    while (scene.stateOf(link) === 'pending') answer(scene, PROMPT);
    expect(scene.all('flap.requested').map(({ holdMs }) => holdMs)).toEqual(holdsMs);
    expect(scene.stateOf(link)).toBe('verified');
  });

  it.each([10, 70, 130, 400, 3_000])('rejects hosts that keep dropping their carrier for %i ms', (darkMs) => {
    const scene = start();
    for (const status of ['no-carrier', 'up'] as const) scene.setPort(b, status);
    scene.bringUp(a, b, 'port-flap');
    while (scene.stateOf(link) === 'pending') {
      // The hosts have all the luck: each drop comes at once, and each hold is the shortest.
      const leftMs = darkMs - scene.last('flap.requested').holdMs / 2;
      answer(scene, leftMs > 0 ? { upMs: leftMs } : FLICKER);
    }
    expect(scene.verdictOn(link, 'port-flap')?.code).toBe('carrier-independent');
  });

  it('leaves a far end that was slow to fall the time to fall by itself', () => {
    const scene = start();
    scene.bringUp(a, b, 'port-flap');
    answer(scene, { answerMs: 0, farDownMs: 200 }, 599);
    expect(scene.all('flap.requested')).toHaveLength(1);
    scene.wait(1);
    expect(scene.all('flap.requested')).toHaveLength(2);
  });

  it('keeps the slowest link shut for no more than 10 s', () => {
    const scene = start();
    scene.bringUp(a, b, 'port-flap');
    answer(scene, { upMs: 15_000 });
    expect(scene.last('flap.requested').holdMs).toBe(10_000);
  });

  it.each(['bidirectional', 'known-links', 'latency'] as const)('waits for %s', (verifier) => {
    const scene = start();
    scene.bringUp(a, b, 'port-flap', verifier);
    expect(scene.all('flap.requested')).toEqual([]);
  });

  it.each<[string, Partial<Policy>, (scene: Scene) => unknown]>([
    ['monitor', { monitor: true }, () => undefined],
    ['in-inventory', {}, (scene) => scene.setInventory([link])],
    ['protected-port', {}, (scene) => scene.setInventory([linkId(a, c)])],
    [
      'protected-port',
      {},
      (scene) => scene.emit('operator.acted', { action: 'approve', link: scene.sight(a, c), actor: '', note: null }),
    ],
  ])('shuts nothing: %s', (code, policy, arrange) => {
    const scene = start({ ...policy, verifiers: ['port-flap'] });
    arrange(scene);
    scene.sight(a, b);
    expect(scene.verdictOn(link, 'port-flap')?.code).toBe(code);
    expect(scene.all('flap.requested').filter((flap) => flap.link === link)).toEqual([]);
  });
});
