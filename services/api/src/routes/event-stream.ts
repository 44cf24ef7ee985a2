import { Readable } from 'node:stream';
import { positionThrough } from '@linkvet/audit';
import { pause } from '@linkvet/bus';
import { searchEvents, type EventFilter } from '@linkvet/store';
import { z } from 'zod';
import type { Routes } from '../context.ts';
import { POLL_MS, type History } from '../history/history.ts';
import { filterIn, filterSchema } from '../history/parameters.ts';
import { ApiProblem } from '../http/problems.ts';

const EVENTS_PER_READ = 500;
const KEEP_ALIVE_MS = 15_000;
const RECONNECT_MS = 1_000;

const position = z
  .string()
  .regex(/^\d{1,15}$/, 'give a position')
  .optional();

const schema = {
  summary: 'Follow the event log, as server-sent events',
  description: 'The id of each message is a position, and its data a RecordedEvent. It ends if Postgres goes away.',
  tags: ['history'],
  querystring: z.strictObject({
    ...filterSchema.shape,
    after: position.describe('Start after this position. Without it, only new events come'),
  }),
  headers: z.looseObject({ 'last-event-id': position.describe('Outranks `after`') }),
};

function messageFor({ position, body }: { position: number; body: string }): string {
  // JSON may have a carriage return between its tokens, and here that would end the line.
  return `id: ${position}\ndata: {"position":${position},"event":${body.replaceAll('\r', '')}}\n\n`;
}

/** It is pulled, so a slow client holds nothing back but its place. */
async function* follow(
  history: History,
  filter: EventFilter,
  after: number,
  signal: AbortSignal,
): AsyncGenerator<string> {
  // An id with no data moves the place that the client resumes from.
  yield `retry: ${RECONNECT_MS}\nid: ${after}\n\n`;
  let spokeAt = performance.now();
  try {
    while (!signal.aborted) {
      const through = await history.recentEnd();
      const { events, stoppedAt } =
        through <= after
          ? { events: [], stoppedAt: undefined }
          : await history.read(async (log) => {
              await positionThrough(log, { position: after });
              return searchEvents(log.session, { ...filter, after, through, limit: EVENTS_PER_READ });
            });
      after = stoppedAt ?? Math.max(after, through);
      if (events.length > 0 || performance.now() - spokeAt > KEEP_ALIVE_MS) {
        yield events.map(messageFor).join('') || `id: ${after}\n\n`;
        spokeAt = performance.now();
      }
      if (stoppedAt === undefined) await pause(POLL_MS, signal);
    }
  } catch (error) {
    // The client comes back, and is then told the cause with a status.
    if (!(error instanceof ApiProblem)) throw error;
  }
}

export const eventStreamRoutes: Routes = (app, { history, streams }) => {
  app.get('/v1/events/stream', { schema, exposeHeadRoute: false }, async ({ query, headers }, reply) => {
    const filter = filterIn(query);
    const signal = streams.admit(reply);
    const resumed = headers['last-event-id'] ?? query.after;
    const moment = resumed === undefined ? undefined : { position: Number(resumed) };
    const after = await history.read((log) => positionThrough(log, moment));
    const messages = Readable.from(follow(history, filter, after, signal), { objectMode: false });
    return reply.type('text/event-stream').header('x-accel-buffering', 'no').send(messages);
  });
};
