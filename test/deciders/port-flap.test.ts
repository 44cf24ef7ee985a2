import { arbiter } from '@linkvet/arbiter';
import { linkId, type Data, type Policy } from '@linkvet/events';
import { portFlap } from '@linkvet/port-flap';
import { describe, expect, it } from 'vitest';
import { port, Scene } from '../harness/scene.ts';

const [a, b, c] = [port(1, 1), port(2, 1), port(3, 1)];
const link = linkId(a, b);
const start = (policy: Partial<Policy> = {}) => new Scene([arbiter, portFlap], policy);

type Flap = Partial<Data<'flap.observed'>>;
const PROMPT: Flap = {};
const SLOW: Flap = { farDownMs: 900, upMs: 2_500 };
const IGNORED: Flap = { farDownMs: null, farStayedDown: false };
const FLICKER: Flap = { farStayedDown: false };
const TROUBLE: Flap = { trouble: 'The switch refused a port-mod', shut: null };

function answer(scene: Scene, flap: Flap) {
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
  scene.wait(500);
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

  it('asks more of a port that keeps dropping its carrier', () => {
    const scene = start();
    for (let drops = 0; drops < 3; drops++)
      for (const status of ['no-carrier', 'up'] as const) scene.setPort(b, status);
    scene.bringUp(a, b, 'port-flap');
    while (scene.stateOf(link) === 'pending') answer(scene, PROMPT);
    expect(scene.all('flap.requested').map(({ holdMs }) => holdMs > 0)).toEqual([true, true, true]);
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
