import { randomId } from '@linkvet/bus';
import { inventoryEvents, type CablingPlan } from '@linkvet/events';
import { MAX_INVENTORY_BYTES, MAX_LINKS, OUTPUT_FORMATS } from '@linkvet/inventory';
import { z } from 'zod';
import type { ApiContext, App, Routes } from '../context.ts';
import { actorOf, bySchema } from '../http/actor.ts';
import { ApiProblem } from '../http/problems.ts';
import { sendBody } from '../http/replies.ts';
import { adoptionSchema, proposeAdoption } from '../inventory/adopt.ts';
import { changesSchema, propose } from '../inventory/import.ts';
import type { Upload } from '../inventory/jobs.ts';
import { packPlan, unpackPlan } from '../inventory/packing.ts';
import { WorkQueue } from '../inventory/work-queue.ts';
import { inWorker } from '../inventory/worker.ts';
import { findLink, linkParameter } from '../naming.ts';

const tags = ['inventory'];
const MEDIA_TYPES = { csv: 'text/csv', yaml: 'application/yaml', json: 'application/json', dot: 'text/vnd.graphviz' };

const fileQuery = z.strictObject({
  fileName: z.string().min(1).max(255).default('upload').describe('Only for messages'),
  bareDpids: z.enum(['hex', 'decimal']).optional(),
  encoding: z.string().max(40).optional(),
});
const flag = z.stringbool().default(false);
const outcome = {
  event: z.string().nullable().describe('The id of the event that records it; null if nothing changed'),
};
const importResult = changesSchema.extend({ format: z.string(), warnings: z.array(z.string()), ...outcome });
const adoptResult = adoptionSchema.extend(outcome);

export type ImportResult = z.infer<typeof importResult>;
export type AdoptResult = z.infer<typeof adoptResult>;

const exportSchema = {
  summary: 'Export the inventory',
  tags,
  querystring: z.strictObject({ format: z.enum(OUTPUT_FORMATS).default('json') }),
};
const checkSchema = { summary: 'Parse the file in the body, and change nothing', tags, querystring: fileQuery };
const importSchema = {
  summary: 'Replace the inventory with the file in the body, or merge the two',
  tags,
  querystring: fileQuery.extend({ merge: flag, dryRun: flag, by: bySchema }),
  response: { 200: importResult },
};
const adoptSchema = {
  summary: 'Add the verified and held links to the inventory',
  tags,
  body: z
    .strictObject({
      links: z.array(linkParameter.shape.link).optional().describe('Only these, even if a check doubts them'),
      dryRun: z.boolean().optional(),
      expect: z.string().optional().describe('The `fingerprint` of a dry run'),
      by: bySchema,
    })
    .nullish(),
  response: { 200: adoptResult },
};

/** `basedOn` is the import that `plan` was worked out from. Another replica may have replaced it since. */
async function commit(
  { live, publisher }: ApiContext,
  plan: CablingPlan,
  basedOn: string | null,
  actor: string,
): Promise<string> {
  await publisher.catchUp();
  if (live.fabric.inventory.importId !== basedOn)
    throw new ApiProblem('inventory-conflict', 'The inventory changed meanwhile: try again');
  const importId = randomId();
  const { event, applied } = await publisher.publish(
    inventoryEvents(plan, importId, actor),
    ({ id }, sent) => id === sent.id && sent.type === 'inventory.committed',
  );
  if (applied && live.fabric.inventory.importId !== importId) {
    throw new ApiProblem('inventory-conflict', 'The import did not take effect: see the log of linkvet, and try again');
  }
  return event;
}

function uploadOf(body: unknown, { fileName, bareDpids, encoding }: z.infer<typeof fileQuery>): Upload {
  return { bytes: body instanceof Uint8Array ? body : new Uint8Array(), options: { fileName, bareDpids, encoding } };
}

function addUploads(app: App, context: ApiContext, queue: WorkQueue): void {
  const { fabric } = context.live;
  // The format is recognised by content, whatever type the client guessed.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  const upload = { bodyLimit: MAX_INVENTORY_BYTES, config: { takesFile: true } };

  app.post('/v1/inventory/check', { ...upload, schema: checkSchema }, async ({ body, query }, reply) => {
    const json = await queue.run(reply, (signal) =>
      inWorker<'check'>({ name: 'check', input: uploadOf(body, query) }, signal),
    );
    sendBody(reply, 'application/json', json);
    return reply;
  });

  app.post('/v1/inventory/import', { ...upload, schema: importSchema }, ({ body, query, role }, reply) =>
    queue.run(reply, async (signal) => {
      const {
        plan: packed,
        format,
        warnings,
      } = await inWorker<'read'>({ name: 'read', input: uploadOf(body, query) }, signal);
      const incoming = await unpackPlan(packed);
      if (!query.dryRun) await context.publisher.catchUp();
      const basedOn = fabric.inventory.importId;
      const { plan, changes, isSame } = await propose(fabric, incoming, query);
      signal.throwIfAborted();
      const event = query.dryRun || isSame ? null : await commit(context, plan, basedOn, actorOf(role, query.by));
      return { format, warnings: [...warnings], ...changes, event };
    }),
  );
}

export const inventoryRoutes: Routes = async (app, context) => {
  const { fabric } = context.live;
  const queue = new WorkQueue();
  await app.register(async (uploads: App) => addUploads(uploads, context, queue));

  app.get('/v1/inventory', { schema: exportSchema }, async ({ query: { format } }, reply) => {
    const text = await queue.run(reply, async (signal) =>
      inWorker<'write'>({ name: 'write', input: { plan: await packPlan(fabric.inventory.plan), format } }, signal),
    );
    sendBody(reply, MEDIA_TYPES[format], text);
    return reply;
  });

  app.post('/v1/inventory/adopt', { schema: adoptSchema }, ({ body, role }, reply) =>
    queue.run(reply, async (signal) => {
      const { links: names, dryRun, expect, by } = body ?? {};
      if (!dryRun) await context.publisher.catchUp();
      const basedOn = fabric.inventory.importId;
      const named = names && [...new Set(names.map((name) => findLink(fabric, name)))];
      const { adoption, plan } = await proposeAdoption(fabric, named);
      if ((expect ?? adoption.fingerprint) !== adoption.fingerprint) {
        throw new ApiProblem('inventory-conflict', 'The links have changed since the dry run: look at them again');
      }
      if (plan.links.length > MAX_LINKS)
        throw new ApiProblem('inventory-conflict', `An inventory holds at most ${MAX_LINKS} links`);
      signal.throwIfAborted();
      const isIdle = dryRun || adoption.adopted.length === 0;
      return { ...adoption, event: isIdle ? null : await commit(context, plan, basedOn, actorOf(role, by)) };
    }),
  );
};
