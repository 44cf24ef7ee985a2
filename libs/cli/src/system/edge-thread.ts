import { once } from 'node:events';
import { MessageChannel, Worker } from 'node:worker_threads';
import type { BusAddress } from '@linkvet/bus';
import type { Address } from '@linkvet/config';
import type { Running } from '@linkvet/runtime';
import type { Metrics } from '@linkvet/telemetry';
import { InputError } from '@linkvet/text';
import type { EdgeSettings } from './service-options.ts';
import { includeThread } from './thread-metrics.ts';

export interface EdgeThreadData {
  nats: BusAddress;
  masterSecret: string;
  logLevel: string;
  settings: EdgeSettings;
}

export type EdgeThreadNews = { listening: Address } | { refused: string };

/** The edge takes the timestamps, so it gets an event loop that nothing else can delay. */
export async function startEdgeThread(
  data: EdgeThreadData,
  metrics: Metrics,
  signal: AbortSignal,
): Promise<Running & { address: Address }> {
  const { port1, port2: metricsPort } = new MessageChannel();
  const options = { workerData: { ...data, metricsPort }, transferList: [metricsPort] };
  const worker = new Worker(new URL('edge-worker.js', import.meta.url), options);
  includeThread(metrics, port1);
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const broken = new Promise<Error>((resolve) => worker.on('error', resolve));
  let isRunning = true;
  void exited.then(() => (isRunning = false));
  try {
    const [news] = (await once(worker, 'message', { signal })) as [EdgeThreadNews];
    if ('refused' in news) throw new InputError(news.refused);
    return {
      address: news.listening,
      broken,
      isReady: () => isRunning,
      async stop() {
        worker.postMessage('stop');
        await exited;
      },
    };
  } catch (error) {
    await worker.terminate();
    throw error;
  }
}
