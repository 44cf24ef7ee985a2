import { AckPolicy, DeliverPolicy, type ConsumerMessages } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { StreamLost, type Bus } from './bus.ts';
import type { Message } from './delivery.ts';
import { randomId } from './outbox.ts';
import { pause, persist } from './retry.ts';
import { EVENT_STREAM, subjects } from './streams.ts';

const SUBJECT_PREFIX = subjects.events('');
const MESSAGES_IN_FLIGHT = 256;
const HEARTBEAT_MS = 1_000;

async function subscribe(bus: Bus, after: number): Promise<ConsumerMessages | StreamLost> {
  const { created, state } = await bus.admin.streams.info(EVENT_STREAM);
  if (created !== bus.streamId) return new StreamLost('the event stream was replaced');
  if (state.first_seq > after + 1) return new StreamLost(`the event stream was trimmed past message ${after + 1}`);
  // The reader keeps its own place, so the server need remember nothing about it.
  const info = await bus.admin.consumers.add(EVENT_STREAM, {
    name: `${bus.name}-${randomId()}`,
    ack_policy: AckPolicy.None,
    deliver_policy: DeliverPolicy.StartSequence,
    opt_start_seq: after + 1,
    inactive_threshold: nanos(30_000),
    mem_storage: true,
    num_replicas: 1,
  });
  const consumer = bus.jetStream.consumers.getConsumerFromInfo(info);
  return consumer.consume({ max_messages: MESSAGES_IN_FLIGHT, idle_heartbeat: HEARTBEAT_MS, expires: 20_000 });
}

async function stopOnFailure(messages: ConsumerMessages): Promise<void> {
  const failures = ['heartbeats_missed', 'consumer_deleted', 'consumer_not_found', 'stream_not_found', 'no_responders'];
  for await (const { type } of messages.status()) if (failures.includes(type)) messages.stop();
}

/** Every message after `after`, once and in order, through any reconnect. Ends when `signal` aborts. */
export async function* readMessages(bus: Bus, after: number, signal: AbortSignal): AsyncGenerator<Message> {
  const context = { log: bus.telemetry.log, signal };
  while (!signal.aborted) {
    const messages = await persist('read the bus', context, () => subscribe(bus, after)).catch(() => undefined);
    if (messages instanceof StreamLost) throw messages;
    if (!messages) return;
    const stop = (): void => messages.stop();
    signal.addEventListener('abort', stop);
    const unlisten = bus.onReconnect(stop);
    void stopOnFailure(messages);
    try {
      let delivered = 0;
      if (signal.aborted) return;
      for await (const message of messages) {
        const { deliverySequence, streamSequence: sequence, timestampNanos, pending } = message.info;
        if (signal.aborted || deliverySequence !== ++delivered) break;
        after = sequence;
        const source = message.subject.slice(SUBJECT_PREFIX.length);
        yield { sequence, at: Math.floor(Number(timestampNanos) / 1e6), source, text: message.string(), pending };
      }
    } catch (error) {
      context.log.debug({ error }, 'the subscription broke');
      await pause(100, signal);
    } finally {
      signal.removeEventListener('abort', stop);
      unlisten();
      stop();
    }
  }
}
