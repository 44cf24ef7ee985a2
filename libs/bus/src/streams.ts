import { messageOf } from '@linkvet/telemetry';
import { DiscardPolicy, JetStreamApiCodes, JetStreamApiError, StorageType } from '@nats-io/jetstream';
import type { JetStreamManager, StreamConfig, StreamInfo } from '@nats-io/jetstream';
import { ALL_EVENTS, subjectOf } from './event-subjects.ts';

/** One stream gives all events one order, which is what makes replay exact. */
export const EVENT_STREAM = 'LINKVET';
export const STATE_STREAM = 'LINKVET_STATE';

export const subjects = {
  events: subjectOf,
  snapshots: (owner: string): string => `linkvet.state.snapshot.${owner}`,
  clock: (service: string): string => `linkvet.state.clock.${service}`,
  damage: (service: string): string => `linkvet.state.damage.${service}`,
  streamCheck: 'linkvet.clearance',
  presence: (service: string): string => `linkvet.presence.${service}`,
  peer: (dpid: string): string => `linkvet.peer.${dpid}`,
  inbox: (service: string): string => `linkvet.inbox.${service}`,
};

/** A server that is starting or stopping, or a cluster that is electing, says for a moment that it has no such stream. */
export const MISSING_FOR_MS = 2_000;

const INSUFFICIENT_STORAGE = 10_047;
const NO_SUITABLE_PEERS = 10_005;
const SMALLEST_STREAM_BYTES = 2 ** 20;

export interface StreamLimits {
  replicas: number;
  maxBytes: number;
}

/** Kept in the description of the event stream, since NATS may change `created` when it updates a stream. */
export interface StreamIdentity {
  /** Tells this stream from one that replaced it, whose sequence numbers start again. */
  readonly id: string;
  /** When it was rebuilt from the log, if it was. It then begins with snapshots, and not from nothing. */
  readonly rebuiltAt?: number;
}

/** A stream of an earlier release has no description, and goes by the time of its making. */
export function identityOf({ config, created }: StreamInfo): StreamIdentity {
  const [, id = created, rebuiltAt] = /^linkvet (\S+)(?: rebuilt at (\d+))?$/.exec(config.description ?? '') ?? [];
  return rebuiltAt ? { id, rebuiltAt: Number(rebuiltAt) } : { id };
}

/** Whether its messages alone give the state, with no snapshot. */
export function isWhole(stream: StreamInfo): boolean {
  return stream.state.first_seq <= 1 && identityOf(stream).rebuiltAt === undefined;
}

function hasCode(error: unknown, code: number): boolean {
  return error instanceof JetStreamApiError && error.code === code;
}

/** A cluster has one code for every reason not to place a stream. A peer that is offline is no reason to shrink it. */
function lacksStorage(error: unknown): boolean {
  if (hasCode(error, NO_SUITABLE_PEERS)) return messageOf(error).includes('insufficient storage');
  return hasCode(error, INSUFFICIENT_STORAGE);
}

function unlessMissing(error: unknown): undefined {
  if (hasCode(error, JetStreamApiCodes.StreamNotFound)) return undefined;
  throw error;
}

/**
 * Only the leader's answer counts, since others answer however far behind they are: any member while there is no
 * leader, and the stream's first leader for 10 s after a restart. Until that one has rejoined, it says that it leads.
 */
export async function streamInfo(
  { streams }: Pick<JetStreamManager, 'streams'>,
  name: string,
  subjectsFilter?: string,
): Promise<StreamInfo> {
  const stream = await streams.info(name, subjectsFilter ? { subjects_filter: subjectsFilter } : undefined);
  const { leader, replicas: others = [] } = stream.cluster ?? {};
  if (stream.cluster && !leader) throw new Error(`the stream ${name} has no leader`);
  // NATS lists every member but the one that answers.
  const leadsOthers = others.length > 0 && others.every((member) => member.name !== leader);
  if (stream.config.num_replicas > 1 && !leadsOthers) throw new Error(`a follower answered for the stream ${name}`);
  return stream;
}

export function findStream(admin: JetStreamManager, name: string): Promise<StreamInfo | undefined> {
  return streamInfo(admin, name).catch(unlessMissing);
}

/** The event stream, or what keeps it from being used. */
export async function inspectStreams(admin: JetStreamManager): Promise<StreamInfo | string> {
  const [events, state] = await Promise.all([
    findStream(admin, EVENT_STREAM),
    streamInfo(admin, STATE_STREAM, subjects.damage('*')).catch(unlessMissing),
  ]);
  if (!events || !state) return `The stream ${events ? STATE_STREAM : EVENT_STREAM} is missing`;
  const [report] = Object.keys(state.state.subjects ?? {});
  if (!report) return events;
  const cause = (await admin.streams.getMessage(STATE_STREAM, { last_by_subj: report }))?.string();
  return cause?.slice(0, 200) || 'The bus is damaged';
}

/** Events first: without them no service starts, so none meets the snapshots half gone. */
export async function deleteStreams(admin: JetStreamManager): Promise<void> {
  for (const name of [EVENT_STREAM, STATE_STREAM]) await admin.streams.delete(name).catch(unlessMissing);
}

type Config = Partial<StreamConfig> & { name: string };

const STATE: Config = { name: STATE_STREAM, subjects: ['linkvet.state.>'], max_msgs_per_subject: 1 };

function eventConfig({ id, rebuiltAt }: StreamIdentity): Config {
  const description = `linkvet ${id}${rebuiltAt === undefined ? '' : ` rebuilt at ${rebuiltAt}`}`;
  // A full stream refuses new events, so publishers hold them. Dropping old ones could lose what is unrecorded.
  return { name: EVENT_STREAM, description, subjects: [ALL_EVENTS], discard: DiscardPolicy.New };
}

function sized(config: Config, { replicas, maxBytes }: StreamLimits): Config {
  return { ...config, storage: StorageType.File, num_replicas: replicas, max_bytes: maxBytes };
}

/** Where NATS will not reserve `maxBytes`, the stream makes do with less, and leaves room for the other. */
async function add(admin: JetStreamManager, config: Config, limits: StreamLimits): Promise<void> {
  await admin.streams.add(sized(config, limits)).catch((error: unknown) => {
    if (!lacksStorage(error) || limits.maxBytes <= SMALLEST_STREAM_BYTES) throw error;
    return add(admin, config, { ...limits, maxBytes: Math.floor(limits.maxBytes / 4) });
  });
}

/** A stream keeps its size where NATS will not reserve more, or where less would drop messages. */
async function adjust(
  admin: JetStreamManager,
  stream: StreamInfo,
  config: Config,
  limits: StreamLimits,
): Promise<void> {
  const update = async (maxBytes: number): Promise<void> => {
    const wanted = sized(config, { ...limits, maxBytes });
    const keys = ['max_bytes', 'num_replicas', 'description', 'subjects'] as const;
    if (keys.some((key) => String(stream.config[key]) !== String(wanted[key])))
      await admin.streams.update(config.name, wanted);
  };
  const { max_bytes: present } = stream.config;
  await update(limits.maxBytes > stream.state.bytes ? limits.maxBytes : present).catch((error: unknown) => {
    if (!lacksStorage(error)) throw error;
    return update(present);
  });
}

export async function provideStateStream(admin: JetStreamManager, limits: StreamLimits): Promise<void> {
  const existing = await findStream(admin, STATE_STREAM);
  await (existing ? adjust(admin, existing, STATE, limits) : add(admin, STATE, limits));
}

export function addEventStream(admin: JetStreamManager, limits: StreamLimits, identity: StreamIdentity): Promise<void> {
  return add(admin, eventConfig(identity), limits);
}

/** Gives the streams these limits, and writes the identity of `events` down if it was not. */
export async function adjustStreams(admin: JetStreamManager, limits: StreamLimits, events: StreamInfo): Promise<void> {
  await provideStateStream(admin, limits);
  await adjust(admin, events, eventConfig(identityOf(events)), limits);
}

/** Makes empty streams where there are none. */
export async function provisionStreams(admin: JetStreamManager, limits: StreamLimits): Promise<void> {
  const events = await findStream(admin, EVENT_STREAM);
  if (events) return adjustStreams(admin, limits, events);
  await provideStateStream(admin, limits);
  await addEventStream(admin, limits, { id: crypto.randomUUID() }).catch(async (error: unknown) => {
    // Another has been quicker.
    if (!(await findStream(admin, EVENT_STREAM))) throw error;
  });
}
