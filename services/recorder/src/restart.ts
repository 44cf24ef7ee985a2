import { EVENT_STREAM, randomId, STATE_STREAM, StreamLost, type Bus } from '@linkvet/bus';
import { inventoryEvents, stamp, type CablingPlan } from '@linkvet/events';
import { Follower } from '@linkvet/runtime';
import type { LogWriter } from '@linkvet/store';
import { findContinuity } from './continuity.ts';

/** Puts the cursor on the present stream. Where events are missing in between, the log says so. */
export async function joinStream(bus: Bus, writer: LogWriter): Promise<void> {
  const continuity = await findContinuity(bus, writer.head);
  if (continuity.kind === 'continues') return;
  const { cause } = continuity;
  if (continuity.kind === 'rewound') {
    throw new StreamLost(`${cause}. Delete the streams ${STATE_STREAM} and ${EVENT_STREAM}, and start again`);
  }
  bus.telemetry.log.warn({ cause }, 'the log starts again from the stream as it is now');
  // No later than the first message of the stream, so that times in the log keep rising.
  const at = Math.max(Date.parse(bus.streamId), writer.head.sequenceAt);
  const event = { ...stamp({ type: 'log.restarted', data: { cause } }, randomId(), 'recorder', null), at };
  writer.add(event, JSON.stringify(event));
  await writer.commit({ streamId: bus.streamId, sequence: continuity.firstSequence - 1, sequenceAt: at, lanes: '[]' });
}

async function inventoryOnBus(bus: Bus, signal: AbortSignal): Promise<CablingPlan | undefined> {
  const follower = await Follower.open(bus, 'recorder', signal);
  const done = new AbortController();
  const following = follower.follow({ types: [] }, AbortSignal.any([signal, done.signal]));
  await Promise.race([following, follower.caughtUp(signal)]).finally(() => done.abort());
  signal.throwIfAborted();
  const { inventory } = follower.fabric;
  return inventory.importId === null ? undefined : inventory.plan;
}

/** Gives a new stream the inventory. One that the bus has, from messages that the log missed, is the newer. */
export async function restoreInventory(bus: Bus, saved: CablingPlan, signal: AbortSignal): Promise<number> {
  const plan = (await inventoryOnBus(bus, signal)) ?? saved;
  const outbox = bus.outbox('recorder');
  for (const draft of inventoryEvents(plan, randomId(), 'recorder')) outbox.publish(draft);
  bus.telemetry.log.info({ links: plan.links.length }, 'restored the inventory');
  return outbox.flushed();
}
