import { DiscardPolicy, JetStreamApiCodes, JetStreamApiError, StorageType } from '@nats-io/jetstream';
import type { JetStreamManager, StreamConfig, StreamInfo } from '@nats-io/jetstream';

/** One stream gives all events one order, which is what makes replay exact. */
export const EVENT_STREAM = 'LINKVET';
export const STATE_STREAM = 'LINKVET_STATE';

/** The subject names the publisher, so NATS permissions decide who may speak as whom. */
export const subjects = {
  events: (source: string): string => `linkvet.events.${source}`,
  snapshots: (owner: string): string => `linkvet.state.snapshot.${owner}`,
  clock: (service: string): string => `linkvet.state.clock.${service}`,
  presence: (service: string): string => `linkvet.presence.${service}`,
  peer: (dpid: string): string => `linkvet.peer.${dpid}`,
  inbox: (service: string): string => `linkvet.inbox.${service}`,
};

export interface StreamLimits {
  replicas: number;
  maxBytes: number;
}

export async function findStream(admin: JetStreamManager, name: string): Promise<StreamInfo | undefined> {
  try {
    return await admin.streams.info(name);
  } catch (error) {
    if (error instanceof JetStreamApiError && error.code === JetStreamApiCodes.StreamNotFound) return undefined;
    throw error;
  }
}

export async function provisionStreams(admin: JetStreamManager, { replicas, maxBytes }: StreamLimits): Promise<void> {
  const shared = { storage: StorageType.File, num_replicas: replicas };
  const configs: (Partial<StreamConfig> & { name: string })[] = [
    { ...shared, name: STATE_STREAM, subjects: ['linkvet.state.>'], max_msgs_per_subject: 1, max_bytes: maxBytes },
    // A full stream refuses new events, so publishers hold them. Dropping old ones could lose what is unrecorded.
    {
      ...shared,
      name: EVENT_STREAM,
      subjects: [subjects.events('*')],
      discard: DiscardPolicy.New,
      max_bytes: maxBytes,
    },
  ];
  for (const config of configs) {
    const existing = await findStream(admin, config.name);
    if (!existing) await admin.streams.add(config);
    else if (existing.config.max_bytes !== maxBytes || existing.config.num_replicas !== replicas) {
      await admin.streams.update(config.name, config);
    }
  }
}
