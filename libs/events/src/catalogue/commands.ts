import { z } from 'zod';
import { dpidSchema, linkIdSchema, portNumberSchema, portSchema } from '../ports.ts';
import { blockSchema, failoverGroupSchema, ruleSchema } from '../rules.ts';
import { aboutAttempt, count, entry, ticket, time } from './entry.ts';

const expiresAt = time.describe('The edge does not run the command after this time');

export const MAX_BOUNCES = 64;
export const MAX_TRAINS = 16;

const plannedRun = z.object({
  bounces: z.int().min(1).max(MAX_BOUNCES).describe('Round trips in a train. The edge varies it by up to a quarter'),
  rewrite: z.boolean().describe('Whether both switches can set fields. Without that, a train is one round trip'),
});

const trafficSample = z.object({
  sampleMs: z.number().positive().max(10_000),
  negligiblePackets: count.describe('A port that has sent no more than this since it came to be is not watched'),
});

/** What deciders ask the edge to do. */
export const commands = {
  'crossing.requested': entry(['hmac', 'bidirectional', 'arbiter'], 'Send discovery frames over a link now', {
    link: linkIdSchema,
    ticket,
    expiresAt,
    from: portSchema,
    isContested: z.boolean().optional().describe('Another link claims its port. Try for longer, and report silence'),
  }),
  'probe.requested': entry(['latency'], 'Under rules 1 and 2: bounce probes over a link', {
    ...aboutAttempt,
    ticket,
    expiresAt,
    trains: z.int().min(1).max(16),
    spare: z
      .object({ trains: z.int().min(1).max(16), aboveUs: z.number() })
      .optional()
      .describe('Further trains, each sent only if the one before took longer than this for a round trip'),
    reference: linkIdSchema.nullable(),
    readCounters: z.boolean(),
    alone: z.boolean().describe('Wait for other such probes to finish, so that they do not slow each other'),
  }),
  'timing.requested': entry(['latency'], 'Time probes that bounce over a link', {
    ...aboutAttempt,
    ticket,
    expiresAt,
    trains: z.int().min(1).max(MAX_TRAINS).describe('Up to as many again follow if load alone may have made them late'),
    enoughUs: z.number().describe('Stop after a train that took no longer than this for each bounce, all included'),
    waitMs: z.number().positive().describe('For each train'),
    run: plannedRun,
    reference: plannedRun.extend({ link: linkIdSchema }).nullable().describe('Another link, to time in turn'),
    alone: z.boolean().describe('Wait for a moment when linkvet loads the switches with nothing else'),
    readCounters: z.boolean(),
    forVerdict: z.boolean().describe('Not worth running once the link has its verdict'),
    sizeBytes: z.int().min(60).max(1514).optional().describe('Of the probes on both links, if they are not to be full'),
  }),
  'traffic.requested': entry(['port-flap'], 'Measure what a link carries', {
    ...aboutAttempt,
    ticket,
    expiresAt,
    ...trafficSample.shape,
  }),
  'flap.requested': entry(
    ['port-flap'],
    'Shut one end of a link, watch the other, and restore it',
    {
      ...aboutAttempt,
      ticket,
      expiresAt,
      shut: portSchema.nullable().describe('null lets the edge choose at random'),
      windowMs: z.number().positive(),
      holdMs: z.number().min(0).describe('Once the far end is down, stay shut for between half and all of this'),
      maxPacketsPerSecond: z
        .number()
        .optional()
        .describe('Under rules 1 and 2: leave the link alone if it carries more'),
      onlyIfIdle: trafficSample.optional().describe('Leave the link alone if such a sample shows it in use just then'),
      announced: z.boolean().optional().describe('The link may be in use, so a guarded controller hears of the flap'),
    },
    2,
  ),
  'bursts.requested': entry(['correlation'], 'Send bursts of random size into a link and read the far counters', {
    ...aboutAttempt,
    ticket,
    expiresAt,
    from: portSchema,
    samples: z.int().min(1).max(64),
    settleMs: z.number().min(0).max(5_000),
  }),
  'flows.requested': entry(['flow-audit'], 'Read the flow table that holds the rules of linkvet', {
    dpid: dpidSchema,
    expiresAt,
  }),
  'rules.requested': entry(['enforcer'], 'Make these the standing rules of linkvet on a switch', {
    dpid: dpidSchema,
    revision: count,
    expiresAt,
    rules: z.array(ruleSchema),
    blocks: z.array(blockSchema).describe('The blocks that the rules put in force'),
    isolated: z.array(portNumberSchema).optional().describe('The ports that the rules isolate, if any'),
  }),
  'groups.requested': entry(['enforcer'], 'Make these the fast-failover groups of a switch', {
    dpid: dpidSchema,
    revision: count,
    expiresAt,
    groups: z.array(failoverGroupSchema),
  }),
};
