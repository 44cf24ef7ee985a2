import { positionBefore, positionThrough } from '@linkvet/audit';
import { searchEvents } from '@linkvet/store';
import { z } from 'zod';
import type { Routes } from '../context.ts';
import { filterIn, filterSchema, momentIn, momentParameter } from '../history/parameters.ts';
import { cursorFor, keyIn, nextSchema, pageQuery } from '../http/paging.ts';
import { ApiProblem } from '../http/problems.ts';
import { isoTime, timeSchema } from '../views/time.ts';

const recordedSchema = z
  .object({ position: z.int(), event: z.record(z.string(), z.unknown()) })
  .meta({ id: 'RecordedEvent' });

const listSchema = {
  summary: 'Search the event log',
  description:
    'A page may be short or empty and still have a `next`, since one request reads a bounded part of the log.',
  tags: ['history'],
  querystring: z.strictObject({
    ...pageQuery,
    ...filterSchema.shape,
    from: momentParameter('Nothing before this'),
    to: momentParameter('Nothing after this'),
    order: z.enum(['oldest', 'newest']).default('oldest').describe('Which come first'),
  }),
  response: { 200: z.object({ events: z.array(recordedSchema), next: nextSchema }) },
};

const pointSchema = z.object({ position: z.int(), at: timeSchema }).nullable();
const rangeSchema = z.object({
  first: pointSchema.describe('The earliest moment that `at` can name'),
  last: pointSchema,
  events: z.int(),
  prunedThrough: z.int(),
  head: z.string().describe('The hash of the last event'),
  setAside: z.int().describe('How many invalid events were kept out of the log'),
});

export type LogRange = z.infer<typeof rangeSchema>;

function positionIn(cursor: string): number {
  if (/^\d{1,15}$/.test(keyIn(cursor))) return Number(keyIn(cursor));
  throw new ApiProblem('bad-request', 'cursor: pass the "next" of the page before, unchanged');
}

export const eventRoutes: Routes = (app, { history }) => {
  app.get('/v1/events', { schema: listSchema }, async ({ query }) => {
    const [filter, from, to] = [filterIn(query), momentIn(query.from), momentIn(query.to)];
    const newestFirst = query.order === 'newest';
    const seen = query.cursor === undefined ? undefined : positionIn(query.cursor);
    const { events, stoppedAt } = await history.read(async (log) => {
      let [after, through] = [await positionBefore(log, from), await positionThrough(log, to)];
      if (seen !== undefined && newestFirst) through = Math.min(through, seen - 1);
      if (seen !== undefined && !newestFirst) after = Math.max(after, seen);
      return searchEvents(log.session, { ...filter, after, through, newestFirst, limit: query.limit });
    });
    return {
      events: events.map(({ position, body }) => ({ position, event: JSON.parse(body) as Record<string, unknown> })),
      next: stoppedAt === undefined ? undefined : cursorFor(String(stoppedAt)),
    };
  });

  const schema = { summary: 'Show how far the event log reaches', tags: ['history'], response: { 200: rangeSchema } };
  app.get('/v1/log', { schema }, () =>
    history.read(async (log): Promise<LogRange> => {
      const { start, head } = log;
      const ends = [start ?? (await log.pointAt(1)), (await log.pointAt(head.position)) ?? start];
      const [first = null, last = null] = ends.map((end) => end && { position: end.position, at: isoTime(end.at) });
      const prunedThrough = start?.position ?? 0;
      return {
        first,
        last,
        events: head.position - prunedThrough,
        prunedThrough,
        head: head.hash,
        setAside: head.setAside,
      };
    }),
  );
};
