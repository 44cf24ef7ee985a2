import { z } from 'zod';
import { idSchema } from './catalogue/entry.ts';
import { CATALOGUE, isEventType, type Event } from './event.ts';
import { SERVICES } from './names.ts';

export type Validation = { ok: true; event: Event } | { ok: false; problem: string };

const envelopeSchema = z.object({
  at: z.number(),
  id: idSchema,
  type: z.string(),
  version: z.int().min(1),
  source: z.enum(SERVICES),
  cause: idSchema.nullable(),
  correlation: idSchema.nullable(),
  trace: idSchema,
  data: z.unknown(),
});

const compiledSchemas = new Map<z.ZodType, z.ZodType>();

/** Every reader validates every event, and a compiled schema does so several times faster. */
function compiled<Schema extends z.ZodType>(schema: Schema): Schema {
  if (!compiledSchemas.has(schema)) compiledSchemas.set(schema, z.compile(schema));
  return compiledSchemas.get(schema) as Schema;
}

function refuse(problem: string): Validation {
  return { ok: false, problem };
}

function describe(error: z.ZodError): string {
  const [issue] = error.issues;
  return `${issue?.path.join('.') || 'the event'}: ${issue?.message}`;
}

function speaksForAnother(event: Event): boolean {
  const signed = event.type === 'verdict.issued' || (event.type === 'alert.raised' && event.source !== 'arbiter');
  return signed && event.data.verifier !== event.source;
}

export function validateEvent(value: unknown): Validation {
  const envelope = compiled(envelopeSchema).safeParse(value);
  if (!envelope.success) return refuse(describe(envelope.error));
  const { type, version, source } = envelope.data;
  if (!isEventType(type)) return refuse(`unknown event type ${JSON.stringify(type.slice(0, 64))}`);

  const entry = CATALOGUE[type];
  if (version > entry.version) {
    return refuse(`${type} has version ${version}, but this linkvet reads up to ${entry.version}: upgrade linkvet`);
  }
  if (!entry.sources.includes(source)) return refuse(`${source} may not publish ${type}`);
  const data = compiled(entry.schema).safeParse(envelope.data.data);
  if (!data.success) return refuse(`${type}: ${describe(data.error)}`);

  envelope.data.data = data.data;
  const event = envelope.data as Event;
  return speaksForAnother(event) ? refuse(`${source} may not speak for another verifier`) : { ok: true, event };
}

export function parseEvent(json: string): Validation {
  try {
    return validateEvent(JSON.parse(json));
  } catch {
    return refuse('not JSON');
  }
}
