import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { otherEnd, type Data, type Event } from '@linkvet/events';
import { failureOf } from '../wire/failure.ts';
import type { EndAt } from './link-end.ts';

const MAX_BURST_FRAMES = 30;
const MAX_PORTS_REPORTED = 512;
const SINK_SLACK_MS = 3_000;

export async function runBursts(
  endAt: EndAt<'sinkBursts' | 'sendBurst' | 'readReceived'>,
  command: Event<'bursts.requested'>,
): Promise<Data<'bursts.observed'>> {
  const { link, attempt, ticket, from, samples, settleMs } = command.data;
  const [near, far] = [endAt(from), endAt(otherEnd(link, from))];
  const data: Data<'bursts.observed'> = { link, attempt, ticket, from, trouble: null, sent: [], received: [] };
  try {
    await far.sinkBursts(samples * settleMs + SINK_SLACK_MS);
    const readings = [new Map(await far.readReceived())];
    while (data.sent.length < samples) {
      const frames = randomInt(1, MAX_BURST_FRAMES + 1);
      await near.sendBurst(frames);
      await sleep(settleMs);
      readings.push(new Map(await far.readReceived()));
      data.sent.push(frames);
    }
    const countOf = (port: number, sample: number): number => readings[sample]?.get(port) ?? 0;
    const total = (port: number): number => countOf(port, samples) - countOf(port, 0);
    const active = [...(readings[0]?.keys() ?? [])].filter((port) => total(port) > 0).slice(0, MAX_PORTS_REPORTED);
    data.received = active.map((port) => ({
      port,
      packets: data.sent.map((_, sample) => Math.max(countOf(port, sample + 1) - countOf(port, sample), 0)),
    }));
  } catch (error) {
    data.trouble = failureOf(error);
  }
  return data;
}
