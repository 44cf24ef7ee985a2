import { z } from 'zod';
import { VERIFIERS } from '../names.ts';
import { dpidSchema, linkIdSchema, portNumberSchema, portSchema } from '../ports.ts';
import { auditSchema, factsSchema, figureSchema } from './cases.ts';
import { aboutAttempt, code, count, entry, isAnswered, text, time } from './entry.ts';

export const LINK_STATES = ['pending', 'verified', 'held', 'rejected', 'down'] as const;
export const PROVENANCES = ['listed', 'approved', 'returning', 'found-in-place', 'new'] as const;

export const verdictSchema = z.object({
  verifier: z.enum(VERIFIERS),
  outcome: z.enum(['pass', 'fail', 'inconclusive', 'skipped']),
  code,
  message: text,
  blame: z
    .array(portSchema)
    .max(2)
    .describe('Where the bad input entered. Without a failure, these ports get an alert and no block'),
  numbers: z.record(z.string().max(64), z.number()),
});

export const reasonSchema = z.object({ verifier: text, code, message: text });

const exposureSchema = z
  .enum(['kept', 'withheld', 'isolated'])
  .describe('Whether a guarded controller may know of it. The ports of an isolated link must carry nothing');
const earnedSchema = z
  .enum(['approved', 'verified', 'listed', 'found-in-place', 'none'])
  .describe('The grounds on which these two ports are trusted when they next meet');

/** What a decision and a case have in common. */
const attemptShape = {
  ...aboutAttempt,
  state: z.enum(LINK_STATES),
  basis: z.enum(['checks', 'inventory', 'operator']).nullable().describe('What trust in the link rests on'),
  openedAt: time,
  entered: portSchema.describe('Where the frame that opened the attempt arrived'),
  required: z.array(z.enum(VERIFIERS)),
  provenance: z.enum(PROVENANCES).optional().describe('How it came, which decides what it needs'),
  flapAsked: z.boolean().optional().describe('An operator asked for a flap in this attempt'),
};

/** What verifiers and the arbiter conclude. */
export const judgements = {
  'link.sighted': entry(['hmac'], 'A fresh, authentic frame crossed from one port to another', {
    link: linkIdSchema,
    entered: portSchema,
    epoch: count,
    ageMs: z.number(),
    issuedAt: time.optional().describe('When the frame was sent'),
    isAnswered,
  }),
  'frame.refused': entry(['hmac'], 'A frame in the format of linkvet proves nothing', {
    entered: portSchema,
    code: z.enum(['altered', 'expired', 'replayed', 'reflected', 'truncated']),
  }),
  'neighbour.seen': entry(['hmac'], 'Another LLDP agent is attached to a port', {
    entered: portSchema,
    chassisId: text,
    portId: text,
    systemName: text.nullable(),
  }),
  'key.rotated': entry(['hmac'], 'Frames are signed under a new epoch from now on', { epoch: count }),
  'latency.measured': entry(['latency'], 'The figure that stands for a link: its round trip is no longer than this', {
    link: linkIdSchema,
    ...figureSchema.shape,
  }),
  'baseline.set': entry(['arbiter', 'latency'], 'What a round trip takes on the links of a latency class', {
    latencyClass: text,
    links: count.describe('How many it was drawn from'),
    medianUs: z.number(),
    fenceUs: z.number().describe('A link above this is slower than its class'),
    references: z.array(linkIdSchema).max(8).describe('Links of the class to time beside a slow one'),
  }),
  'hosts.found': entry(
    ['arbiter', 'port-history'],
    'These ports serve hosts, for as long as they keep carrier and have no link',
    {
      dpid: dpidSchema,
      ports: z.array(portNumberSchema),
      since: time,
    },
  ),
  'audit.wanted': entry(['arbiter'], 'A link is waiting for the flow table of a switch to be read', {
    dpid: dpidSchema,
  }),
  'switch.audited': entry(['flow-audit'], 'Whether discovery frames can slip through a switch', auditSchema.shape),
  'verdict.issued': entry(VERIFIERS, 'One verifier judged one attempt at a link', {
    ...aboutAttempt,
    ...verdictSchema.shape,
  }),
  'alert.raised': entry([...VERIFIERS, 'arbiter', 'enforcer'], 'Something that an operator should know', {
    verifier: text,
    dpid: dpidSchema,
    port: portNumberSchema.nullable(),
    link: linkIdSchema.nullable(),
    code,
    message: text,
    offence: z.enum(['flood', 'forgery', 'fake-link']).nullable().describe('What the enforcer may block the port for'),
    incident: text.optional().describe('Alerts with the same code and incident have one cause, such as a controller'),
  }),
  'alert.resolved': entry(['arbiter', 'api'], 'The cause of an alert is over, or an operator closed it', {
    alert: text.describe('Its id'),
    dpid: dpidSchema,
    count: count.optional().describe('How often it had been raised. It has no effect on one that was raised since'),
    actor: text.optional().describe('Who closed it'),
    note: text.optional(),
  }),
  'link.decided': entry(
    ['arbiter'],
    'The state of a link, and the checks that its current attempt needs',
    {
      ...attemptShape,
      code,
      message: text,
      verdicts: z.array(verdictSchema),
      reasons: z.array(reasonSchema).describe('What keeps the link from being verified'),
      carrierKept: z.boolean().describe('The link was verified, and has not lost carrier since'),
      flapped: z.boolean().optional().describe('It has followed a flap'),
      rulesVersion: count,
      exposure: exposureSchema.optional(),
      earned: earnedSchema.optional(),
      facts: factsSchema.optional(),
    },
    2,
  ),
  'case.updated': entry(['arbiter'], 'A fact that a verifier needs has changed since the last decision', {
    ...attemptShape,
    verdicts: z.array(verdictSchema.pick({ verifier: true, outcome: true, code: true })),
    facts: factsSchema,
  }),
  'exposure.changed': entry(['arbiter'], 'What the ports of a link may carry has changed since the last decision', {
    link: linkIdSchema,
    exposure: exposureSchema,
  }),
  'link.reopened': entry(['arbiter'], 'A rejected link may try again', { link: linkIdSchema, message: text }),
  'link.forgotten': entry(['arbiter'], 'A link that is not trusted is gone, and no longer listed', {
    link: linkIdSchema,
    message: text,
    switchLost: z.boolean().optional().describe('Only the connection of a switch was lost, so it may still be there'),
  }),
};

export type Exposure = z.infer<typeof exposureSchema>;
export type Earned = z.infer<typeof earnedSchema>;
export type LinkState = (typeof LINK_STATES)[number];
export type Provenance = (typeof PROVENANCES)[number];
export type Verdict = z.infer<typeof verdictSchema>;
export type Reason = z.infer<typeof reasonSchema>;
