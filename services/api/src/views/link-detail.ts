import { VERIFIERS, verdictSchema, type LinkId } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';
import { z } from 'zod';
import { linkSchema, linkView } from './link.ts';
import { isoTime, timeSchema } from './time.ts';

export const linkDetailSchema = linkSchema
  .extend({
    attempt: z.string(),
    openedAt: timeSchema,
    required: z.array(z.enum(VERIFIERS)).describe('The checks that this attempt needs'),
    verdicts: z.array(verdictSchema),
    inventory: z.enum(['listed', 'contradicted', 'unlisted']),
    latency: z.object({ latencyClass: z.string(), bounceUs: z.number() }).nullable(),
  })
  .meta({ id: 'LinkDetail' });

export type LinkDetail = z.infer<typeof linkDetailSchema>;

export function linkDetail(
  record: LinkRecord,
  fabric: FabricView,
  safeToRemove: (link: LinkId) => boolean,
): LinkDetail {
  const { link, state, attempt, openedAt, required, verdicts } = record;
  const figure = fabric.latencies.of(link);
  return {
    ...linkView(record),
    safeToRemove: state === 'verified' ? safeToRemove(link) : undefined,
    attempt,
    openedAt: isoTime(openedAt),
    required,
    verdicts,
    inventory: fabric.inventory.listing(link).status,
    latency: figure ? { latencyClass: figure.latencyClass, bounceUs: figure.bounceUs } : null,
  };
}
