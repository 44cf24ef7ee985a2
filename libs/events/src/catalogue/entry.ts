import { z } from 'zod';
import type { Service } from '../names.ts';
import { linkIdSchema } from '../ports.ts';

export interface CatalogueEntry<Schema extends z.ZodType = z.ZodType> {
  readonly summary: string;
  /** The only services that may publish it. Every reader enforces this. */
  readonly sources: readonly Service[];
  readonly version: number;
  readonly schema: Schema;
}

export function entry<Shape extends z.ZodRawShape>(
  sources: readonly Service[],
  summary: string,
  shape: Shape,
  version = 1,
): CatalogueEntry<z.ZodObject<Shape>> {
  return { summary, sources, version, schema: z.object(shape) };
}

export const idSchema = z.string().regex(/^[0-9a-f]{32}$/);
export const text = z.string().max(2048);
export const code = z.string().regex(/^[a-z][a-z0-9-]{0,63}$/);
export const count = z.int().min(0);
export const time = z.number().describe('Milliseconds since 1970 on the clock of the bus');

export const trouble = text.nullable().describe('Why the edge could not finish; null if it did');
export const tableSchema = z.int().min(0).max(254);

export const aboutAttempt = { link: linkIdSchema, attempt: idSchema };
export const ticket = idSchema.describe('Pairs a command with the observation that answers it');

export const isAnswered = z.boolean().optional().describe('The edge sends a frame the other way without being asked');
