import { arbiter } from '@linkvet/arbiter';
import { endsOf, linkId, type ProbeRun, type Train } from '@linkvet/events';
import { port, Scene } from '@linkvet/scene';
import { describe, expect, it } from 'vitest';
import { latency } from './index.ts';

const cable = (number: number) => linkId(port(1, number), port(2, number));
const CONTROL_RTT_US = 3_000;

/** Plays the edge, over links whose round trips the test sets. */
class Wires extends Scene {
  readonly bounceUs = new Map<string, number>();
  readonly answerUs = new Map<string, number>();
  loadUs = 0;
  trafficBytesPerSecond = 0;
  distort = (_link: string, train: Train) => train;
  private answered = 0;

  constructor(bouncesUs: number[]) {
    super([arbiter, latency], { verifiers: ['latency'] });
    bouncesUs.forEach((us, index) => this.plug(index + 1, us));
    this.run(3_000);
  }

  plug(number: number, bounceUs: number): string {
    this.bounceUs.set(cable(number), bounceUs);
    return this.sight(...endsOf(cable(number)));
  }

  run(ms: number, stepMs = 50): void {
    for (let elapsed = 0; elapsed < ms; elapsed += stepMs, this.wait(stepMs)) {
      for (const { link, attempt, ticket, trains, reference } of this.all('probe.requested').slice(this.answered)) {
        this.answered++;
        const run = this.probe(link, trains);
        const discoveryCrosses = run.trains.every(({ near }) => near.length === 0) || null;
        this.emit('probe.observed', {
          link,
          attempt,
          ticket,
          trouble: null,
          run,
          reference: reference ? this.probe(reference, trains) : null,
          discoveryCrosses,
        });
      }
    }
  }

  shift(number: number, bounceUs: number): void {
    this.bounceUs.set(cable(number), bounceUs);
    this.emit('transit.shifted', { link: cable(number), usualUs: [500, 520, 480, 510, 505], recentUs: [3_000, 3_100] });
    this.run(5_000);
  }

  private probe(link: string, count: number): ProbeRun {
    const us = this.bounceUs.get(link)! + this.loadUs;
    const timing = { firstUs: CONTROL_RTT_US + us, lastUs: CONTROL_RTT_US + 4 * us, controlRttUs: CONTROL_RTT_US };
    const train = {
      from: endsOf(link)[0],
      bounces: 4,
      sizeBytes: 1514,
      near: [1, 3, 5, 7],
      far: [0, 2, 4, 6],
      resized: 0,
      ...timing,
    };
    const trains = Array<Train>(count).fill(this.distort(link, train));
    return {
      link,
      trains,
      ruleHits: null,
      answerUs: this.answerUs.get(link) ?? CONTROL_RTT_US,
      otherBytesPerSecond: this.trafficBytesPerSecond,
    };
  }
}

const states = (wires: Wires) => [...wires.bounceUs.keys()].map(wires.stateOf);
const everVerified = (wires: Wires, link: string) =>
  wires.all('link.decided').some((each) => each.link === link && each.state === 'verified');

describe('a new link', () => {
  it.each([
    [250, 'verified'],
    [590, 'verified'],
    [900, 'rejected'],
    [10_000, 'rejected'],
  ])('of %i us among cables of 200 is %s', (us, state) => {
    const wires = new Wires([200, 200, 200, 200]);
    const link = wires.plug(9, us);
    wires.run(4_000);
    expect(wires.stateOf(link)).toBe(state);
    expect(wires.verdictOn(link, 'latency')?.numbers).toMatchObject({ bounceUs: us, fenceUs: 600, baselineUs: 200 });
  });

  it('gets spare trains in its first round only, and only against a baseline taken when quiet', () => {
    const wires = new Wires([200, 200, 200, 200]);
    const link = wires.plug(9, 900);
    wires.run(4_000);
    const withSpares = wires.all('probe.requested').filter(({ spare }) => spare);
    expect(withSpares).toMatchObject([{ link, trains: 1, spare: { trains: 3, aboveUs: 600 } }]);
  });

  it('comes up alone, however slow', () => {
    expect(states(new Wires([30_000]))).toEqual(['verified']);
  });

  it('is held under load, not rejected, and verified once the load has passed', () => {
    const wires = new Wires([200, 200, 200]);
    wires.loadUs = 5_000;
    const link = wires.plug(9, 200);
    wires.run(10_000);
    expect(wires.stateOf(link)).toBe('held');
    wires.loadUs = 0;
    wires.run(10_000);
    expect(wires.stateOf(link)).toBe('verified');
    expect(wires.all('alert.raised')).toEqual([]);
  });

  it('passes for now under load when a flap backs it, and is judged again when the load has passed', () => {
    const wires = new Wires([200, 200, 200]);
    wires.setPolicy({ verifiers: ['latency', 'port-flap'] });
    wires.loadUs = 5_000;
    const links = [wires.plug(8, 200), wires.plug(9, 1_200), wires.plug(10, 10_000)];
    for (const link of links) wires.say(link, 'port-flap');
    wires.run(5_000);
    expect(links.map(wires.stateOf)).toEqual(['verified', 'verified', 'held']);
    wires.loadUs = 0;
    wires.run(15_000, 250);
    expect(links.map(wires.stateOf)).toEqual(['verified', 'rejected', 'rejected']);
  });

  it('is not hidden by load', () => {
    const wires = new Wires([200, 200, 200]);
    wires.loadUs = 5_000;
    wires.run(30_000, 500);
    const link = wires.plug(9, 1_200);
    wires.run(10_000);
    expect(everVerified(wires, link)).toBe(false);
  });

  it.each<[string, string, Partial<Train>]>([
    ['rejected', 'probe-not-carried', { near: [], far: [] }],
    ['rejected', 'probe-tampered', { far: [] }],
    ['rejected', 'probe-tampered', { resized: 8 }],
    ['held', 'cannot-probe', { near: [1, 7], far: [0, 6] }],
    ['verified', 'within-fence', { near: [0, 1, 2, 3, 5, 7] }],
  ])('is %s as %s when its trains come back as %j', (state, code, change) => {
    const wires = new Wires([200, 200, 200]);
    wires.distort = (link, train) => (link === cable(9) ? { ...train, ...change } : train);
    wires.plug(9, 200);
    wires.run(3_500);
    expect([wires.stateOf(cable(9)), wires.verdictOn(cable(9), 'latency')?.code]).toEqual([state, code]);
  });
});

describe('the baseline', () => {
  it('is not raised by a crowd of relays that is there from the start', () => {
    const wires = new Wires([2_000, 2_100, 2_200, 2_300, 2_400, 210, 220, 230]);
    wires.run(3_000);
    expect(states(wires)).toEqual([...Array(5).fill('rejected'), ...Array(3).fill('verified')]);
    expect([1, 2, 3, 4, 5].filter((number) => everVerified(wires, cable(number)))).toEqual([]);
  });

  it('judges again a link that came up before there was one', () => {
    const wires = new Wires([5_000]);
    for (const number of [2, 3, 4]) wires.plug(number, 200);
    wires.run(30_000, 250);
    expect(states(wires)).toEqual(['rejected', 'verified', 'verified', 'verified']);
  });

  it('is kept apart for each latency class, and for each indirect link', () => {
    const wires = new Wires([200, 200, 200]);
    wires.setInventory([cable(8), cable(9)], { kind: 'indirect' });
    wires.plug(8, 8_000);
    wires.plug(9, 60_000);
    wires.run(30_000, 250);
    expect(states(wires)).toEqual(Array(5).fill('verified'));
  });
});

describe('a trusted link whose transit time shifts', () => {
  it('is rejected if it has really become slow', () => {
    const wires = new Wires([200, 200, 200, 200]);
    wires.shift(1, 200);
    expect(wires.stateOf(cable(1))).toBe('verified');
    wires.shift(1, 3_000);
    expect(wires.last('link.decided')).toMatchObject({ link: cable(1), state: 'rejected', code: 'too-slow' });
  });

  it('stays if traffic, which any host can send, explains it', () => {
    const wires = new Wires([200, 200, 200, 200]);
    wires.trafficBytesPerSecond = 10_000_000;
    wires.shift(1, 3_000);
    expect(wires.stateOf(cable(1))).toBe('verified');
  });

  it('is rejected even under load, if it is far slower than its reference', () => {
    const wires = new Wires([200, 200, 200, 200]);
    wires.loadUs = 5_000;
    wires.shift(1, 40_000);
    expect(wires.stateOf(cable(1))).toBe('rejected');
  });

  it('stays if its own switches are overloaded', () => {
    const wires = new Wires([200, 200, 200, 200]);
    wires.answerUs.set(cable(1), 50_000);
    wires.shift(1, 20_000);
    expect(wires.stateOf(cable(1))).toBe('verified');
  });

  it('is only reported if the inventory vouches for it', () => {
    const wires = new Wires([200, 200, 200, 200]);
    wires.setPolicy({});
    wires.setInventory([cable(1)]);
    wires.shift(1, 3_000);
    expect(wires.stateOf(cable(1))).toBe('verified');
    expect(wires.all('alert.raised')).toMatchObject([{ code: 'latency-shifted', offence: null }]);
  });
});
