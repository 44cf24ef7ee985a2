import { z } from 'zod';
import { dpidSchema, linkIdSchema, portNumberSchema, portSchema } from '../ports.ts';
import { blockSchema } from '../rules.ts';
import { abilitiesSchema } from './abilities.ts';
import { shiftSchema } from './cases.ts';
import { MAX_TRAINS } from './commands.ts';
import { controllerObservations, guardedSchema, observersSchema } from './controllers.ts';
import { aboutAttempt, code, count, entry, isAnswered, text, ticket, time, trouble } from './entry.ts';

const edge = ['edge'] as const;

const portReport = z.object({
  port: portNumberSchema,
  name: text,
  mac: text,
  status: z.enum(['up', 'no-carrier', 'not-live', 'shut', 'gone']),
});

const train = z.object({
  from: portSchema,
  bounces: count.describe('Round trips asked for'),
  sizeBytes: count,
  near: z.array(count).max(256).describe('For each copy from the starting switch, how far the TTL had fallen'),
  far: z.array(count).max(256).describe('The same from the other switch'),
  resized: count.describe('Copies whose length differed from the probe'),
  firstUs: z.number().describe('From sending until the first near copy'),
  lastUs: z.number().describe('From sending until the last near copy'),
  controlRttUs: z.number().describe('The shortest recent round trip of the control channel'),
});

const probeRun = z.object({
  link: linkIdSchema,
  trains: z.array(train).max(64),
  ruleHits: count.nullable().describe('The packet counters of both probe rules, added up'),
  answerUs: z
    .number()
    .describe('The longest that the switches took to confirm the probe rules or, if asked, their removal'),
  otherBytesPerSecond: z.number().nullable().describe('Traffic on the link besides the probes'),
});

const outrankingRule = z.object({
  priority: count,
  cookie: text,
  inPort: count.nullable(),
  ethType: count.nullable(),
  matchesDiscovery: z.boolean().describe('Whether a discovery frame fits every other field of its match'),
  actions: z.array(text).max(16).describe('controller, output:PORT, group:ID, goto:TABLE, experimenter or other'),
});

const timedRun = z.object({
  link: linkIdSchema,
  from: portSchema,
  bounces: count.describe('Round trips in each train'),
  trainsUs: z
    .array(z.number().nullable())
    .max(MAX_TRAINS)
    .describe('From Packet-Out to Packet-In; null if it did not return whole'),
  controlUs: z
    .array(z.number().nullable())
    .max(MAX_TRAINS + 1)
    .describe('The same for frames that never left the switch, sent in between'),
  duplicated: z.boolean().describe('A train came back more than once'),
});

const flow = z.object({ packetsPerSecond: z.number(), bytesPerSecond: z.number() });
const traffic = z.object({ sent: flow, received: flow });
const inBand = z.literal(true).optional().describe('A switch reaches linkvet over the link');
const silenceCause = text.optional().describe('What the switches show to be the cause, if anything');

const frameSetting = z
  .object({
    hasLink: z.boolean().describe('A two-way link holds the port where it entered'),
    isShared: z.boolean().describe('That port, or the one that it names, faces a shared segment'),
    isAwaited: z.boolean().describe('Its link is being checked, and was first seen the other way'),
    spoiler: z
      .enum(['this-switch', 'some-switch', 'none'])
      .describe('Who is known to alter frames. It is none only if this switch was shown not to'),
    losses: count.describe('How often the port has lost carrier'),
  })
  .describe('What the edge knew of the ports when the frame came');

const claim = z
  .object({
    controller: text.describe('Whose dialect it is'),
    port: portSchema,
    hasCarrier: z.boolean(),
    losses: count,
    isRuledOut: z.boolean().describe('One of the two ports has another, verified link'),
  })
  .describe('A frame of another controller names a managed port, from which no link is known to lead here');

/** What the edge sees. It reports and measures; it draws no conclusion. */
export const observations = {
  'switch.connected': entry(edge, 'A switch finished its handshake', {
    dpid: dpidSchema,
    session: text,
    edge: text,
    address: text,
    name: text.nullable().describe('The name of its LOCAL port'),
    describedAs: text.optional().describe('The name in its datapath description, if that holds one'),
    description: text,
    features: z.object({
      groups: z.boolean(),
      fastFailover: z.boolean(),
      liveness: z.boolean().nullable().describe('Whether it sets LIVE; null if no port had carrier to show it'),
      tls: z.boolean(),
    }),
    ports: z.array(portReport),
    guarded: guardedSchema.optional(),
    observers: observersSchema.optional(),
  }),
  'abilities.learned': entry(edge, 'What a switch can do, when it connects and whenever that changes', {
    dpid: dpidSchema,
    ...abilitiesSchema.shape,
  }),
  'switch.disconnected': entry(edge, 'A switch, or the edge that held it, went away', {
    dpid: dpidSchema,
    session: text,
    cause: text,
  }),
  'switch.refused': entry(edge, 'A connection was not allowed to act as the dpid that it claimed', {
    dpid: dpidSchema,
    code,
    message: text,
  }),
  'port.changed': entry(edge, 'A port changed for another reason than a flap by linkvet', {
    dpid: dpidSchema,
    ...portReport.shape,
    foldedLosses: count.optional().describe('Losses of carrier since the last report that a storm left unreported'),
  }),
  'frame.seen': entry(edge, 'A discovery frame arrived, other than a routine one on a known link', {
    entered: portSchema,
    frame: z.string().max(4096).describe('base64'),
    truncated: z.boolean(),
    seenAt: time,
    origin: portSchema.nullable().describe('The port that its token names. It only routes the event'),
    spent: z.boolean().describe('The edge had already taken this token as a routine frame'),
    amongIntact: z
      .boolean()
      .optional()
      .describe('It bears no valid token, and intact frames of other ports enter here too'),
    isAnswered,
    setting: frameSetting.optional(),
    claim: claim.optional(),
  }),
  'frames.counted': entry(edge, 'A port received more discovery frames than the edge passes on', {
    entered: portSchema,
    received: count,
    expected: count.describe('Those that linkvet or the guarded controller had sent toward this port'),
    shed: count,
    roundMs: z.number(),
  }),
  'crossing.missed': entry(edge, 'Frames that were sent over a link on request did not arrive', {
    link: linkIdSchema,
    ticket,
    from: portSchema,
    sent: count,
    trouble,
    returned: z.boolean().describe('Frames in the other direction did arrive'),
    cause: silenceCause,
    claim: z
      .enum(['open', 'settled'])
      .optional()
      .describe('The frames tested the claim of another agent, and the edge knows no such link, or now does'),
  }),
  'link.silent': entry(edge, 'A known link stopped carrying frames although its switches answer', {
    link: linkIdSchema,
    from: portSchema,
    sent: count,
    cause: silenceCause,
    isPortHeld: z.boolean().optional().describe('The cause is a port that does not forward, as under spanning tree'),
  }),
  'ports.unanswered': entry(edge, 'Discovery frames left these ports, by their counters, and none came in', {
    dpid: dpidSchema,
    ports: z.array(portNumberSchema),
    since: time,
    until: time,
  }),
  'transit.shifted': entry(edge, 'Under rules 1 to 3: discovery frames took longer than before to cross a link', {
    link: linkIdSchema,
    usualUs: z.array(z.number()).max(64),
    recentUs: z.array(z.number()).max(64),
  }),
  'timing.shifted': entry(edge, 'Probes that the edge sent by itself disagree with what the log says of a link', {
    link: linkIdSchema,
    ...shiftSchema.shape,
  }),
  'probe.observed': entry(edge, 'Under rules 1 and 2: probes bounced between the two ports of a link', {
    ...aboutAttempt,
    ticket,
    trouble,
    run: probeRun,
    reference: probeRun.nullable().describe('A trusted link, probed in turn with this one'),
    discoveryCrosses: z.boolean().nullable().describe('Only tried when no probe came back'),
  }),
  'timing.observed': entry(edge, 'Probes bounced between the two ports of a link', {
    ...aboutAttempt,
    ticket,
    trouble,
    run: timedRun,
    reference: timedRun.nullable(),
    quiet: z.boolean().describe('linkvet loaded the switches with nothing else meanwhile'),
    otherBytes: z
      .number()
      .nullable()
      .describe('What the first end has counted besides the frames of linkvet, if asked'),
  }),
  'traffic.observed': entry(edge, 'What the two ports of a link counted, besides the frames of linkvet', {
    ...aboutAttempt,
    ticket,
    trouble,
    ends: z.array(traffic).length(2).nullable(),
    inBand,
  }),
  'port.shutting': entry(edge, 'The edge is about to shut a port, and owes it a restore', {
    ...aboutAttempt,
    shut: portSchema,
  }),
  'port.restored': entry(edge, 'A port that linkvet shut is administratively up again', { restored: portSchema }),
  'flap.observed': entry(edge, 'One end of a link was shut and restored, or left alone', {
    ...aboutAttempt,
    ticket,
    trouble,
    shut: portSchema.nullable(),
    cannotShut: portSchema
      .optional()
      .describe('Its switch refused to shut this port, did not take it down, or is reached by it'),
    inBand,
    packetsPerSecond: z.number().nullable().describe('What the link carried, if it was left alone for that'),
    answerMs: z.number().describe('How long the switch took to confirm the shut or the restore, at most'),
    farDownMs: z.number().nullable().describe('From the shut until the far end lost carrier; null if it kept it'),
    farStayedDown: z.boolean().describe('Until the restore'),
    upMs: z.number().nullable().describe('From the restore until both ends had carrier; null if they did not'),
    returned: z.boolean().describe('Frames crossed again'),
    endsLeftDown: count.optional().describe('Each is also reported as a loss of carrier'),
  }),
  'bursts.observed': entry(edge, 'Bursts were sent into a link while the far switch counted', {
    ...aboutAttempt,
    ticket,
    trouble,
    from: portSchema,
    sent: z.array(count).max(256),
    lengthsMs: z.array(z.number()).max(256).optional().describe('How long each sample took'),
    received: z.array(z.object({ port: portNumberSchema, packets: z.array(count).max(256) })).max(512),
  }),
  'flows.seen': entry(edge, 'The rules of others that rank with or above those of linkvet', {
    dpid: dpidSchema,
    trouble,
    rules: z.array(outrankingRule).max(256),
    ownRulesIntact: z.boolean(),
  }),
  'rules.removed': entry(edge, 'Someone else deleted standing rules of linkvet', {
    dpid: dpidSchema,
    byGuardedController: z.boolean(),
  }),
  'rules.confirmed': entry(edge, 'A switch answered the barrier behind the flow-mods', {
    dpid: dpidSchema,
    revision: count,
    trouble,
    blocks: z.array(blockSchema),
  }),
  'groups.confirmed': entry(edge, 'A switch answered the barrier behind the group-mods', {
    dpid: dpidSchema,
    revision: count,
    trouble,
  }),
  'command.expired': entry(edge, 'A command came too late to be run, as after a service or the bus was away', {
    command: text.describe('Its type'),
    dpid: dpidSchema,
    link: linkIdSchema.nullable(),
    ticket: ticket.nullable(),
  }),
  ...controllerObservations,
  'events.shed': entry(edge, 'The bus could not take these observations', { counts: z.record(z.string(), count) }),
};

export type PortReport = z.infer<typeof portReport>;
export type PortStatus = PortReport['status'];
export type Train = z.infer<typeof train>;
export type TimedRun = z.infer<typeof timedRun>;
export type PortTraffic = z.infer<typeof traffic>;
export type ProbeRun = z.infer<typeof probeRun>;
export type OutrankingRule = z.infer<typeof outrankingRule>;
