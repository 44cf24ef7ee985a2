import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { otherEnd, PRIORITY, type Data, type Event } from '@linkvet/events';
import { encodeEthernet, formatMac } from '@linkvet/lldp';
import { flowMod, output, packetOut } from '@linkvet/openflow';
import type { Edge } from '../edge.ts';
import { timeoutSeconds } from '../openflow/flow-mods.ts';
import { COOKIE } from '../openflow/ownership.ts';
import type { Session } from '../switch/session.ts';
import type { SwitchPort } from '../switch/switch-port.ts';
import { troubleOf } from '../trouble.ts';

/** IEEE 802: for local experiments. */
export const ETH_TYPE_BURST = 0x88b5;
const MAX_BURST_FRAMES = 30;
const MAX_PORTS_REPORTED = 512;
const SINK_SLACK_MS = 3_000;

/** Bursts end at the far switch, so that they reach no host and no controller. */
export async function sinkBursts({ channel }: Session, port: SwitchPort, durationMs: number): Promise<void> {
  const match = { inPort: port.ref.port, ethType: ETH_TYPE_BURST };
  const hardTimeoutSeconds = timeoutSeconds(durationMs);
  await channel.insist([flowMod({ cookie: COOKIE.probe, priority: PRIORITY.probe, match, hardTimeoutSeconds })]);
}

export async function sendBurst({ channel }: Session, port: SwitchPort, frames: number): Promise<void> {
  const source = formatMac(port.address);
  const frame = encodeEthernet({
    destination: '06:00:00:00:00:00',
    source,
    tags: [],
    etherType: ETH_TYPE_BURST,
    payload: Buffer.alloc(0),
  });
  port.countOwn(frames, frame.length);
  await channel.insist(Array.from({ length: frames }, () => packetOut([output(port.ref.port)], frame)));
}

export async function runBursts({ reach, reporter }: Edge, command: Event<'bursts.requested'>): Promise<void> {
  const { link, attempt, ticket, from, samples, settleMs } = command.data;
  const [near, far] = [reach.port(from), reach.port(otherEnd(link, from))];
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
    data.trouble = troubleOf(error);
  }
  reporter.report({ type: 'bursts.observed', data }, command);
}
