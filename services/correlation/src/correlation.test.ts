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

function answer(scene: Scene, counters: Counters, lengthOf: (frames: number) => number = () => 20) {
  const { link, attempt, ticket, from } = scene.last('bursts.requested');
  const sent = series(30);
  const received = Object.entries(counters(sent)).map(([number, packets]) => ({ port: Number(number), packets }));
  scene.emit('bursts.observed', {
    link,
    attempt,
    ticket,
    from,
    trouble: null,
    sent,
    lengthsMs: sent.map(lengthOf),
    received,
  });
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

  it('does not convict a steady port that follows the bursts because larger ones took longer', () => {
    const scene = new Scene([arbiter, correlation], { verifiers: ['correlation'] });
    scene.sight(a, b);
    while (!scene.verdictOn(link, 'correlation'))
      answer(
        scene,
        (sent) => ({ 1: sent, 2: sent.map((frames) => 10 * (15 + frames)) }),
        (frames) => 15 + frames,
      );
    expect(scene.last('link.decided')).toMatchObject({ state: 'held', code: 'cannot-count' });
    expect(scene.all('alert.raised')).toEqual([]);
  });

  it('waits for counters that are known to lag, and never shortens its samples', () => {
    const scene = new Scene([arbiter, correlation], { verifiers: ['correlation'] });
    scene.learn(2, { counterLagMs: 1_000 });
    scene.sight(a, b);
    answer(scene, LAGGING);
    answer(scene, LAGGING);
    answer(scene, CABLE, (frames) => frames);
    expect(scene.all('bursts.requested').map(({ settleMs }) => settleMs)).toEqual([1_015, 1_120, 2_200, 2_200]);
  });

  it.each([
    ['new', 'held', [a, b]],
    ['found-in-place', 'held', []],
  ])('runs by default only where no flap can vouch: a tunnelled %s link is %s', (provenance, state, unanswered) => {
    const scene = new Scene([arbiter, correlation]);
    scene.leaveUnanswered(unanswered);
    scene.bringUp(port(3, 1), port(4, 1));
    scene.bringUp(a, b, 'port-flap');
    expect(scene.all('bursts.requested')).toEqual([]);
    const { attempt } = scene.last('link.decided');
    const finding = { outcome: 'inconclusive' as const, code: 'cannot-flap', message: '', blame: [], numbers: {} };
    scene.emit('verdict.issued', { link, attempt, verifier: 'port-flap', ...finding }, 'port-flap');
    answer(scene, TUNNEL);
    answer(scene, TUNNEL);
    expect(scene.last('link.decided')).toMatchObject({ link, provenance, state });
    expect(scene.last('alert.raised').code).toBe('tunnelled');
  });
});
