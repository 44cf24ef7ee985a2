import { MOMENT_FORMS, parseMoment, type Moment } from '@linkvet/audit';
import { CATALOGUE, dpidSchema, isEventType, linkIdSchema, SERVICES } from '@linkvet/events';
import type { EventFilter } from '@linkvet/store';
import { quoted } from '@linkvet/text';
import { z } from 'zod';
import { ApiProblem } from '../http/problems.ts';

export function momentParameter(meaning: string): z.ZodOptional<z.ZodString> {
  return z.string().max(64).optional().describe(`${meaning}: ${MOMENT_FORMS}`);
}

export function momentIn(text: string | undefined): Moment | undefined {
  return text === undefined ? undefined : parseMoment(text);
}

export const filterSchema = z.object({
  type: z.string().max(2_048).optional().describe('Event types, separated by commas'),
  source: z.enum(SERVICES).optional(),
  link: linkIdSchema.optional(),
  dpid: dpidSchema.optional().describe('Events about this switch, or about a link with an end on it'),
  correlation: z
    .string()
    .regex(/^[0-9a-f]{32}$/)
    .optional()
    .describe('One attempt at a link'),
});

export function filterIn({ type, source, link, dpid, correlation }: z.infer<typeof filterSchema>): EventFilter {
  const types = type?.split(',').map((name) => {
    if (isEventType(name)) return name;
    throw new ApiProblem('bad-request', `type: ${quoted(name)} is none of ${Object.keys(CATALOGUE).join(', ')}`);
  });
  return { types, source, link, dpid, correlation };
}
