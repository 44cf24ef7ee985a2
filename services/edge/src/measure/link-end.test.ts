import { setImmediate as turn } from 'node:timers/promises';
import { linkId, useOf, type Port } from '@linkvet/events';
import { port } from '@linkvet/scene';
import { expect, it } from 'vitest';
import { SwitchPort } from '../switch/port.ts';
import { LinkEnd } from './link-end.ts';
import { runTiming } from './timing.ts';
import { sampleLink } from './traffic.ts';
import { TrainSpacing } from './train-spacing.ts';

const [sampled, slow] = [linkId(port(1, 1), port(2, 1)), linkId(port(3, 1), port(4, 1))];
const RUN = { bounces: 16, rewrite: true };

/** A link that serves as the reference of a slow one, whose trains come back only when the test says. */
function reference(usePerReading: number) {
  const trains: (() => void)[] = [];
  let crossed = 100;
  const ends = new Map<string, LinkEnd>();
  function endOf(ref: Port): LinkEnd {
    const own = new SwitchPort(ref, Buffer.alloc(6), {} as never, 'up');
    let readings = 0;
    const counts = () => ({
      sent: { packets: crossed + usePerReading * readings, bytes: 1_514 * (crossed + usePerReading * readings) },
      // Its hosts stream.
      received: { packets: 10_000 * readings, bytes: 5_000_000 * readings },
    });
    const launch = async (_port: unknown, { hops }: { hops: number }) => {
      if (ref.dpid > port(2, 1).dpid) await new Promise<void>((comeBack) => trains.push(comeBack));
      else crossed += hops / 2;
      return 10_000;
    };
    const instruments = {
      ...{ channel: { signal: new AbortController().signal }, ports: { get: () => own } },
      ...{ markers: { send: async () => ({ tookUs: 100 }) }, fabric: { inventory: { indirect: () => undefined } } },
      probeRules: { arm: async () => undefined, launch, disarm: () => false },
      counters: {
        readOne: async () => counts(),
        readFresh: async () => ({ at: 2_000 * ++readings, counts: new Map([[1, counts()]]) }),
      },
    };
    return new LinkEnd(instruments as never, ref);
  }
  const endAt = (ref: Port) => ends.get(ref.dpid) ?? ends.set(ref.dpid, endOf(ref)).get(ref.dpid)!;
  const plan = { link: slow, trains: 4, enoughUs: 1, waitMs: 250, run: RUN, reference: { link: sampled, ...RUN } };
  void runTiming(
    endAt,
    { ...plan, alone: false, readCounters: false, forVerdict: true },
    { spacing: new TrainSpacing({ atOnce: 2, gapMs: 2 }), isWanted: () => true },
  );
  return {
    async nextTrains(count: number) {
      for (let train = 0; train < count; train++) {
        await expect.poll(() => trains.length, { interval: 1 }).toBe(1);
        trains.pop()!();
      }
      await turn();
    },
    sample: () => sampleLink(endAt, sampled, { sampleMs: 200, negligiblePackets: 10 }).then(useOf),
  };
}

it('takes no train that is sent during a sample for the use of a link', async () => {
  const { nextTrains, sample } = reference(0);
  const use = sample();
  await nextTrains(2);
  expect(await use).toBe(0);
});

it('lets no train that was sent before a sample hide the use of a link', async () => {
  const { nextTrains, sample } = reference(20);
  await nextTrains(3);
  const use = sample();
  await nextTrains(1);
  expect(await use).toBe(20);
});
