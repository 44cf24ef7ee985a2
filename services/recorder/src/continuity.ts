import { EVENT_STREAM, STATE_STREAM, StreamLost, type Bus } from '@linkvet/bus';
import { Database, readHead, type Cursor } from '@linkvet/store';

export type Continuity =
  /** The next message is the one that the log needs, or the log has read nothing yet. */
  | { kind: 'continues' }
  | { kind: 'replaced' | 'trimmed'; cause: string; firstSequence: number }
  /** The stream has lost messages that the log holds, as after a power cut, and gives their numbers out again. */
  | { kind: 'rewound'; cause: string };

export async function findContinuity(bus: Bus, { streamId, sequence, sequenceAt }: Cursor): Promise<Continuity> {
  const { created, state } = await bus.admin.streams.info(EVENT_STREAM);
  if (created !== bus.streamId) throw new StreamLost('the event stream was replaced');
  const firstSequence = Math.max(state.first_seq, 1);
  if (streamId !== '' && streamId !== created) {
    return { kind: 'replaced', cause: 'The event stream was replaced', firstSequence };
  }
  if (firstSequence > sequence + 1) {
    const cause = `The stream no longer holds messages ${sequence + 1} to ${firstSequence - 1}, which the log lacks`;
    return { kind: 'trimmed', cause, firstSequence };
  }
  if (sequence < firstSequence) return { kind: 'continues' };
  const last = sequence > state.last_seq ? null : await bus.admin.streams.getMessage(EVENT_STREAM, { seq: sequence });
  // The two times are rounded to milliseconds in different ways.
  if (last && Math.abs(last.time.getTime() - sequenceAt) <= 1) return { kind: 'continues' };
  return { kind: 'rewound', cause: `The stream has lost message ${sequence}, which the log holds` };
}

/**
 * For whoever starts all services, before any of them: deletes the streams if the log cannot go on from them, so
 * that deciders and log start afresh together. Returns the cause if it did. `bus` is then of no more use.
 */
export async function discardBrokenStreams(bus: Bus, databaseUrl: string): Promise<string | undefined> {
  const database = new Database(databaseUrl);
  const continuity = await findContinuity(bus, await readHead(database).finally(() => database.close()));
  if (continuity.kind === 'continues') return undefined;
  if (continuity.kind === 'replaced' && continuity.firstSequence === 1) return undefined;
  // Snapshots first: if this is cut short, the event stream is still there to be found broken.
  await bus.admin.streams.delete(STATE_STREAM);
  await bus.admin.streams.delete(EVENT_STREAM);
  return continuity.cause;
}
