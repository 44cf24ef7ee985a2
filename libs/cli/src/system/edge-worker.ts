import { once } from 'node:events';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { Bus } from '@linkvet/bus';
import { startEdge } from '@linkvet/edge';
import { startTelemetry } from '@linkvet/telemetry';
import { InputError } from '@linkvet/text';
import { Keyring } from '@linkvet/token';
import type { EdgeThreadData, EdgeThreadNews } from './edge-thread.ts';
import { shareMetrics } from './thread-metrics.ts';

type Given = EdgeThreadData & { metricsPort: MessagePort };

async function runEdge(
  parent: MessagePort,
  { nats, masterSecret, logLevel, settings, metricsPort }: Given,
): Promise<void> {
  const tell = (news: EdgeThreadNews): void => parent.postMessage(news);
  const telemetry = await startTelemetry('linkvet', logLevel);
  shareMetrics(telemetry.metrics, metricsPort);
  const bus = await Bus.connect({ ...nats, name: 'edge', telemetry });
  try {
    const edge = await startEdge({ ...settings, bus, keyring: new Keyring(masterSecret), replicated: false });
    tell({ listening: edge.address });
    const outcome = await Promise.race([edge.broken, once(parent, 'message')]);
    await edge.stop();
    if (outcome instanceof Error) throw outcome;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    tell({ refused: error.message });
  } finally {
    await bus.close();
    await telemetry.tracer?.stop();
  }
}

if (parentPort) {
  await runEdge(parentPort, workerData as Given);
  // Ends this thread only. Checks that were cut short may still hold timers.
  process.exit();
}
