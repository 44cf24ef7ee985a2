import { dpidSchema, linkIdSchema, portNumberSchema } from '@linkvet/events';
import type { AlertRecord } from '@linkvet/fabric';
import { z } from 'zod';
import { isoTime, timeSchema } from './time.ts';

export const alertSchema = z
  .object({
    id: z.string().describe('The same for every repeat'),
    verifier: z.string(),
    dpid: dpidSchema,
    port: portNumberSchema.nullable().describe('Where the bad input entered; null for a whole switch'),
    link: linkIdSchema.nullable(),
    code: z.string(),
    message: z.string(),
    count: z.int(),
    firstAt: timeSchema,
    lastAt: timeSchema,
  })
  .meta({ id: 'Alert' });

export type AlertView = z.infer<typeof alertSchema>;

export function alertView(alert: AlertRecord): AlertView {
  const { id, verifier, dpid, port, link, code, message, count, firstAt, lastAt } = alert;
  return { id, verifier, dpid, port, link, code, message, count, firstAt: isoTime(firstAt), lastAt: isoTime(lastAt) };
}
