import { arbiter } from '@linkvet/arbiter';
import { linkId } from '@linkvet/events';
import { seededRandom } from '@linkvet/lab';
import { port, Scene } from '@linkvet/scene';
import { describe, expect, it } from 'vitest';
import { correlation } from './index.ts';

const [a, b] = [port(1, 1), port(2, 1)];
const link = linkId(a, b);
const random = seededRandom(7);
const series = (limit: number) => Array.from({ length: 20 }, () => 1 + Math.floor(random() * limit));

type Counters = (sent: number[]) => Record<number, number[]>;
const CABLE: Counters = (sent) => ({ 1: sent, 2: series(500), 3: sent.map(() => 40) });
const TUNNEL: Counters = (sent) => ({ 1: sent, 2: sent.map((frames) => frames + Math.floor(random() * 5)) });
const LAGGING: Counters = (sent) => ({ 1: sent.map((_, index) => (index === 9 ? 300 : 0)) });

function answer(scene: Scene, counters: Counters) {
  const { link, attempt, ticket, from } = scene.last('bursts.requested');
  const sent = series(30);
  const received = Object.entries(counters(sent)).map(([number, packets]) => ({ port: Number(number), packets }));
  scene.emit('bursts.observed', { link, attempt, ticket, from, trouble: null, sent, received });
}

describe('correlation', () => {
  it.each<[string, Counters[], string]>([
    ['a cable', [CABLE, CABLE], 'independent'],
    ['a tunnel', [TUNNEL, TUNNEL], 'tunnelled'],
    ['a tunnel that shows in one direction', [CABLE, TUNNEL, TUNNEL], 'tunnelled'],
    ['one run that correlates by chance', [TUNNEL, CABLE, CABLE], 'independent'],
    ['counters that lag', [LAGGING, LAGGING, LAGGING], 'cannot-count'],
  ])('judges %s', (_name, runs, code) => {
    const scene = new Scene([arbiter, correlation], { verifiers: ['correlation'] });
    scene.sight(a, b);
    for (const run of runs) {
      expect(scene.verdictOn(link, 'correlation')).toBeUndefined();
      answer(scene, run);
    }
    expect(scene.verdictOn(link, 'correlation')?.code).toBe(code);
  });

  it('runs by default only where no flap can vouch for a link', () => {
    const scene = new Scene([arbiter, correlation]);
    scene.bringUp(port(3, 1), port(4, 1));
    scene.bringUp(a, b, 'port-flap');
    expect(scene.all('bursts.requested')).toEqual([]);
    scene.say(link, 'port-flap', 'inconclusive');
    answer(scene, TUNNEL);
    scene.wait(2_000);
    answer(scene, TUNNEL);
    expect(scene.last('link.decided')).toMatchObject({ link, state: 'rejected', code: 'tunnelled' });
  });
});
