import { endsOf, LINK_STATES, linkIdSchema, portSchema, reasonSchema } from '@linkvet/events';
import type { LinkRecord } from '@linkvet/fabric';
import { z } from 'zod';
import { isoTime, timeSchema } from './time.ts';

export const linkSchema = z
  .object({
    id: linkIdSchema,
    a: portSchema,
    b: portSchema,
    state: z.enum(LINK_STATES),
    code: z.string().describe('Why it is in this state'),
    message: z.string(),
    basis: z.enum(['checks', 'inventory', 'operator']).nullable().describe('What trust in the link rests on'),
    since: timeSchema,
    reasons: z.array(reasonSchema).describe('What keeps the link from being verified'),
    safeToRemove: z
      .boolean()
      .optional()
      .describe('Whether other verified links still join its switches. In a list, only with `include=safeToRemove`'),
  })
  .meta({ id: 'Link' });

export type LinkView = z.infer<typeof linkSchema>;

export function linkView({
  link,
  state,
  code,
  message,
  basis,
  since,
  reasons,
}: Omit<LinkRecord, 'enteredAt'>): LinkView {
  const [a, b] = endsOf(link);
  return { id: link, a, b, state, code, message, basis, since: isoTime(since), reasons };
}
