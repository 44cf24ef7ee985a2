import { setTimeout as sleep } from 'node:timers/promises';
import { endsOf, type Data, type Port, type PortTraffic } from '@linkvet/events';
import { countsOf, type Counters } from '../switch/counters.ts';
import type { Counts, SwitchPort, Volume } from '../switch/port.ts';
import { allFinished, failureOf, OperationFailed } from '../wire/failure.ts';

type Request = Data<'traffic.requested'>;

const NOTHING = { packetsPerSecond: 0, bytesPerSecond: 0 };
const IDLE: PortTraffic = { sent: NOTHING, received: NOTHING };

interface End {
  hasHardlySent(negligiblePackets: number): Promise<boolean>;
  awaitTraffic(sampleMs: number): Promise<PortTraffic>;
}

/** What a port has counted besides linkvet's own frames. */
export function othersOf(port: SwitchPort, counts: Counts): Counts {
  const less = (all: Volume, own: Volume): Volume => ({
    packets: all.packets - own.packets,
    bytes: all.bytes - own.bytes,
  });
  return { sent: less(counts.sent, port.own.sent), received: less(counts.received, port.own.received) };
}

/** Counters that do not even show linkvet's own frames are stale or broken. */
export async function hasHardlySent(counters: Counters, port: SwitchPort, negligiblePackets: number): Promise<boolean> {
  const counts = await counters.readOne(port);
  const others = othersOf(port, counts).sent.packets;
  return counts.sent.packets > 0 && others >= 0 && others <= negligiblePackets;
}

/** Between two readings that are known to be fresh, however slowly the switch refreshes its counters. */
export async function sampleTraffic(counters: Counters, port: SwitchPort, sampleMs: number): Promise<PortTraffic> {
  const read = async (): Promise<Counts & { at: number }> => {
    const reading = await counters.readFresh([port]);
    if (!reading) throw new OperationFailed(`The counters of ${port.key} do not move`);
    return { ...othersOf(port, countsOf(port, reading)), at: reading.at };
  };
  const before = await read();
  await sleep(sampleMs, undefined, { ref: false });
  const after = await read();
  const rate = (from: number, to: number): number =>
    Math.round((10_000 * Math.max(to - from, 0)) / (after.at - before.at)) / 10;
  const flow = (way: keyof Counts): PortTraffic['sent'] => ({
    packetsPerSecond: rate(before[way].packets, after[way].packets),
    bytesPerSecond: rate(before[way].bytes, after[way].bytes),
  });
  return { sent: flow('sent'), received: flow('received') };
}

export async function runTraffic(endAt: (port: Port) => End, request: Request): Promise<Data<'traffic.observed'>> {
  const { link, attempt, ticket, sampleMs, negligiblePackets } = request;
  const ends = endsOf(link).map(endAt);
  try {
    const isUnused = (await allFinished(ends.map((end) => end.hasHardlySent(negligiblePackets)))).every(Boolean);
    const traffic = isUnused ? [IDLE, IDLE] : await allFinished(ends.map((end) => end.awaitTraffic(sampleMs)));
    return { link, attempt, ticket, trouble: null, ends: traffic };
  } catch (error) {
    return { link, attempt, ticket, trouble: failureOf(error), ends: null };
  }
}
