import { arbiter } from '@linkvet/arbiter';
import { linkId, type Data } from '@linkvet/events';
import { port, Scene } from '@linkvet/scene';
import { describe, expect, it } from 'vitest';
import { bidirectional } from './index.ts';

const [a, b, host] = [port(1, 1), port(2, 1), port(3, 9)];
const link = linkId(a, b);
const start = () => new Scene([arbiter, bidirectional], { verifiers: ['bidirectional'] });

function miss(scene: Scene, times: number, how: Partial<Data<'crossing.missed'>> = {}) {
  for (let count = 0; count < times; count++) {
    if (count > 0) scene.wait(2_000);
    const { link, ticket, from } = scene.last('crossing.requested');
    scene.emit('crossing.missed', { link, ticket, from, sent: 5, trouble: null, returned: true, ...how });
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

  it.each([
    ['for nothing if it arrives', 150, []],
    ['only once it is overdue', 250, [{ link, from: b }]],
  ])('where the edge sends a frame back by itself, asks %s', (_, afterMs, requests) => {
    const scene = start();
    scene.emit('link.sighted', { link, entered: b, epoch: 0, ageMs: 1, isAnswered: true });
    scene.wait(afterMs);
    scene.sight(b, a);
    scene.wait(1_000);
    expect([scene.stateOf(link), scene.all('crossing.requested')]).toMatchObject(['verified', requests]);
  });

  it('forgives lost frames', () => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 2);
    scene.sight(b, a);
    expect(scene.stateOf(link)).toBe('verified');
  });

  it('holds a link that stays one-way, names only where frames enter, and lets the next frame clear it', () => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 3);
    expect(scene.verdictOn(link, 'bidirectional')).toMatchObject({ code: 'one-way', blame: [b] });
    expect(scene.stateOf(link)).toBe('held');
    expect(scene.all('alert.raised')).toMatchObject([{ ...b, offence: null }]);
    scene.sight(b, a);
    expect(scene.stateOf(link)).toBe('verified');
  });

  it.each([
    ['not-forwarding', { cause: 'Spanning tree holds the port' }],
    ['cannot-send', { trouble: 'Port is blocked' }],
  ])('accuses no one when %s', (code, how) => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 8, how);
    expect(scene.last('link.decided')).toMatchObject({ state: 'held', code });
    expect(scene.all('alert.raised')).toEqual([]);
  });

  it('holds a link that has gone quiet both ways', () => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 3, { returned: false });
    expect(scene.last('link.decided')).toMatchObject({ state: 'held', code: 'vanished' });
    expect(scene.all('alert.raised')).toMatchObject([{ ...b, offence: null }]);
  });

  it('holds a link whose frames come late, until one is on time', () => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 1);
    scene.emit('link.sighted', { link, entered: a, epoch: 0, ageMs: 3_000 });
    expect(scene.last('link.decided')).toMatchObject({ state: 'held', code: 'frames-late' });
    scene.sight(b, a);
    expect(scene.stateOf(link)).toBe('verified');
  });

  it('does not hold a late frame against a link if a switch was stalled', () => {
    const scene = start();
    scene.sight(a, b);
    miss(scene, 1, { trouble: 'Packet-Ins are not getting through' });
    scene.emit('link.sighted', { link, entered: a, epoch: 0, ageMs: 3_000 });
    expect(scene.stateOf(link)).toBe('verified');
  });

  it('holds the mirror of a link, and never blames the port that a frame names', () => {
    const scene = start();
    scene.bringUp(a, b);
    const mirror = scene.sight(a, host);
    miss(scene, 3);
    expect([scene.stateOf(link), scene.stateOf(mirror)]).toEqual(['verified', 'held']);
    expect(scene.all('alert.raised')).toMatchObject([{ ...host, code: 'one-way', offence: null }]);
  });

  it('keeps the incumbent against a newcomer that is seen both ways', () => {
    const scene = start();
    scene.bringUp(a, b);
    const newcomer = scene.sight(a, host);
    scene.sight(host, a);
    expect(scene.stateOf(newcomer)).toBe('pending');
    expect(scene.last('crossing.requested')).toMatchObject({ link, from: b, isContested: true });
    scene.wait(10);
    scene.sight(b, a);
    expect([scene.stateOf(link), scene.stateOf(newcomer)]).toEqual(['verified', 'rejected']);
    expect(scene.last('link.decided').code).toBe('port-taken');
  });

  it.each([
    ['verified', 'has gone silent', (scene: Scene) => scene.emit('link.silent', { link, from: b, sent: 12 })],
    ['held', 'cannot be tested', (scene: Scene) => [1, 2, 3, 4, 5, 6].forEach(() => scene.wait(5_000))],
  ])('has a newcomer %s, and blames no one, if the incumbent %s', (state, _how, happen) => {
    const scene = start();
    scene.bringUp(a, b);
    const newcomer = scene.sight(a, host);
    scene.sight(host, a);
    happen(scene);
    expect([scene.stateOf(newcomer), scene.all('alert.raised')]).toEqual([state, []]);
  });

  it('forgets sightings for which no attempt was opened', () => {
    const scene = start();
    for (let number = 1; number <= 12; number++) scene.sight(port(2, number), host);
    scene.wait(60_000);
    expect(scene.keysHeldBy(bidirectional).sort()).toEqual(scene.fabric.links.ids().sort());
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
