import { arbiter } from '@linkvet/arbiter';
import { linkId } from '@linkvet/events';
import { port, Scene } from '@linkvet/scene';
import { describe, expect, it } from 'vitest';
import { bidirectional } from './index.ts';

const [a, b, host] = [port(1, 1), port(2, 1), port(3, 9)];
const link = linkId(a, b);
const start = () => new Scene([arbiter, bidirectional], { verifiers: ['bidirectional'] });

function miss(scene: Scene, times: number, { returned = true, trouble = null as string | null } = {}) {
  for (let count = 0; count < times; count++) {
    if (count > 0) scene.wait(2_000);
    const { link, ticket, from } = scene.last('crossing.requested');
    scene.emit('crossing.missed', { link, ticket, from, sent: 5, trouble, returned });
  }
}

describe('bidirectional', () => {
  it('asks for the reverse frame at once, and passes when it arrives', () => {
    const scene = start();
    scene.sight(a, b);
    scene.sight(a, b);
    expect(scene.all('crossing.requested')).toMatchObject([{ link, from: b }]);
    scene.sight(b, a);
    expect(scene.stateOf(link)).toBe('verified');
  });

  it('forgives lost frames', () => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 2);
    scene.sight(b, a);
    expect(scene.stateOf(link)).toBe('verified');
  });

  it('rejects a link that stays one-way, and blames only where frames enter', () => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 3);
    expect(scene.verdictOn(link, 'bidirectional')).toMatchObject({ outcome: 'fail', code: 'one-way', blame: [b] });
  });

  it.each([
    ['vanished', { returned: false }],
    ['cannot-send', { trouble: 'Port is blocked' }],
  ])('accuses no one when %s', (code, how) => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 8, how);
    expect(scene.last('link.decided')).toMatchObject({ state: 'held', code });
    expect(scene.all('alert.raised')).toEqual([]);
  });

  it('keeps the incumbent, and never blames the port that a frame names', () => {
    const scene = start();
    scene.bringUp(a, b);
    const newcomer = scene.sight(a, host);
    expect([scene.stateOf(link), scene.stateOf(newcomer)]).toEqual(['verified', 'rejected']);
    expect(scene.all('alert.raised')).toMatchObject([{ ...host, code: 'port-taken' }]);
  });

  it('does not count a direction from before the link last fell', () => {
    const scene = start();
    scene.bringUp(a, b);
    scene.wait(10);
    scene.setPort(a, 'no-carrier');
    scene.setPort(a, 'up');
    scene.sight(a, b);
    expect(scene.stateOf(link)).toBe('pending');
  });
});
