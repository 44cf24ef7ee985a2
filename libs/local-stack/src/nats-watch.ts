import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@linkvet/text';
import { jetstreamManager, JetStreamApiError } from '@nats-io/jetstream';
import { connect, type ConnectionOptions, type NatsConnection } from '@nats-io/transport-node';

export interface WatchPace {
  readonly everyMs: number;
  readonly timeoutMs: number;
}

const PACE: WatchPace = { everyMs: 2_000, timeoutMs: 3_000 };
/** One probe can fail because this process was itself held up. */
const FAILURES_TO_RESTART = 3;
const STREAM_DOES_NOT_MATCH = 10_060;

interface Needs {
  readonly address: ConnectionOptions;
  readonly server: { outage(): string | undefined; kill(): void };
  hasRoom(): Promise<boolean>;
  report?(message: string): void;
  readonly signal: AbortSignal;
}

/** Publishes to each stream a message that names another. The refusal shows that it takes messages, and nothing is stored. */
async function probe(nats: NatsConnection, timeout: number): Promise<void> {
  const admin = await jetstreamManager(nats, { checkAPI: false, timeout });
  for (const { config } of await admin.streams.list().next()) {
    const subject = config.subjects[0]?.replaceAll(/[*>]/g, 'probe') ?? config.name;
    const expect = { streamName: `not-${config.name}` };
    await admin
      .jetstream()
      .publish(subject, '', { expect, timeout })
      .catch((error: unknown) => {
        if (!(error instanceof JetStreamApiError && error.code === STREAM_DOES_NOT_MATCH)) throw error;
      });
  }
}

/**
 * After a write has failed, nats-server lives on and takes no messages: 2.9 deadlocks, and later releases turn
 * JetStream off. Kills it, so that it is started again. Resolves when `signal` aborts.
 */
export async function restartWhenWedged(
  { address, server, hasRoom, report, signal }: Needs,
  pace = PACE,
): Promise<void> {
  const timeout = pace.timeoutMs;
  let nats: NatsConnection | undefined;
  async function probeServer(): Promise<void> {
    if (!nats || nats.isClosed())
      nats = await connect({ ...address, name: 'linkvet-watch', reconnect: false, timeout });
    await probe(nats, timeout);
  }

  let failures = 0;
  while (await sleep(pace.everyMs, true, { signal }).catch(() => false)) {
    const cause = server.outage() ? undefined : await probeServer().catch(messageOf);
    failures = cause === undefined ? 0 : failures + 1;
    if (failures < FAILURES_TO_RESTART || signal.aborted) continue;
    // A start on a full disk gains nothing, and may cost a stream.
    if (await hasRoom()) {
      report?.(`nats-server takes no messages (${cause}), so it is killed`);
      server.kill();
      failures = 0;
    } else if (failures === FAILURES_TO_RESTART) {
      report?.('nats-server takes no messages, and will be started again once its disk has room');
    }
  }
  await nats?.close();
}
