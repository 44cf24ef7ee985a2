import { Lanes, pause, readMessages, unpack, type Bus, type LaneMarks, type Message } from '@linkvet/bus';
import type { LogWriter } from '@linkvet/store';

/** In characters. Beyond this, reading waits for Postgres. */
const MAX_BATCH_LENGTH = 2_000_000;
/** Checking one link takes some thirty small messages. Decoding and committing each would delay that very check. */
const TRICKLE = { length: 50_000, restMs: 50 };

/**
 * Copies the stream into the log until `signal` aborts or a commit fails. One commit is under way at a time, and
 * the next takes all that arrived meanwhile: batches grow with load. Only a trickle is made to wait.
 */
export async function transcribe(
  bus: Bus,
  writer: LogWriter,
  signal: AbortSignal,
  onCommit: () => void,
): Promise<void> {
  const { log, metrics } = bus.telemetry;
  const lanes = new Lanes(JSON.parse(writer.head.lanes) as LaneMarks);
  const failed = new AbortController();
  const undecoded = { messages: [] as Message[], length: 0 };
  let uncommitted: Message | undefined;
  let committing: Promise<void> | undefined;
  const isTrickle = (): boolean => undecoded.length + writer.waitingLength < TRICKLE.length;

  function decode(): void {
    for (const message of undecoded.messages.splice(0)) {
      const { sequence, at, source } = message;
      const { accepted, setAside } = unpack(message, lanes);
      for (const { event, json } of accepted) writer.add(event, json);
      for (const { text, problem } of setAside) writer.setAside({ at, source, problem, line: text });
      if (setAside.length === 0) continue;
      metrics.setAside.inc({ service: 'recorder' }, setAside.length);
      log.warn({ service: 'recorder', sequence, problem: setAside[0]?.problem }, 'set an invalid event aside');
    }
    undecoded.length = 0;
  }

  async function commitAll(): Promise<void> {
    try {
      while (uncommitted) {
        if (isTrickle() && uncommitted.pending === 0) await pause(TRICKLE.restMs, signal);
        decode();
        const { sequence, at: sequenceAt, pending } = uncommitted;
        uncommitted = undefined;
        await writer.commit({ streamId: bus.streamId, sequence, sequenceAt, lanes: JSON.stringify(lanes.snapshot()) });
        metrics.backlog.set({ service: 'recorder' }, pending);
        onCommit();
      }
      committing = undefined;
    } catch (error) {
      failed.abort(error);
    }
  }

  try {
    for await (const message of readMessages(bus, writer.head.sequence, AbortSignal.any([signal, failed.signal]))) {
      undecoded.messages.push(message);
      undecoded.length += message.text.length;
      uncommitted = message;
      // Under load, decoding goes on while Postgres commits.
      if (!isTrickle()) decode();
      committing ??= commitAll();
      if (writer.waitingLength > MAX_BATCH_LENGTH) await committing;
    }
  } finally {
    await committing;
  }
  failed.signal.throwIfAborted();
}
