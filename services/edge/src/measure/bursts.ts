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
    await far.sinkBursts(SINK_SLACK_MS, link);
    // Every sample is as long as the largest burst needs. Otherwise any steady traffic would follow the bursts.
    const triedAt = performance.now();
    await near.sendBurst(MAX_BURST_FRAMES, link);
    const sampleMs = 1.5 * (performance.now() - triedAt) + settleMs;
    await Promise.all([far.sinkBursts((samples + 1) * sampleMs + SINK_SLACK_MS, link), sleep(settleMs)]);
    const readings: Map<number, number>[] = [];
    const readAt: number[] = [];
    for (let sample = 0; sample <= samples; sample++) {
      const endsAt = performance.now() + sampleMs;
      readings.push(new Map(await far.readReceived()));
      readAt.push(performance.now());
      if (sample === samples) break;
      data.sent.push(randomInt(1, MAX_BURST_FRAMES + 1));
      await Promise.all([near.sendBurst(data.sent[sample] ?? 0, link), sleep(endsAt - performance.now())]);
    }
    data.lengthsMs = readAt.slice(1).map((at, sample) => Math.round(at - (readAt[sample] ?? at)));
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
