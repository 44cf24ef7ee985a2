import { formatAddress, type Settings } from '@linkvet/config';
import type { Running } from '@linkvet/runtime';
import { Monitor, startTelemetry, type Telemetry } from '@linkvet/telemetry';
import { serve } from './lifetime.ts';

/** Like `serve`, with traces, metrics and probes from before the service starts until after it has stopped. */
export async function serveObserved(
  name: string,
  { logLevel, metrics: address }: Settings,
  start: (telemetry: Telemetry, signal: AbortSignal) => Promise<Running>,
): Promise<void> {
  const telemetry = await startTelemetry(name, logLevel);
  let isReady = (): boolean => false;
  const monitor = new Monitor(telemetry, () => isReady());
  try {
    await serve(telemetry.log, async (signal) => {
      if (address) {
        const port = await monitor.listen(address);
        telemetry.log.info({ address: formatAddress({ ...address, port }) }, 'serving metrics');
      }
      const running = await start(telemetry, signal);
      isReady = () => !signal.aborted && running.isReady();
      return running;
    });
  } finally {
    monitor.close();
    await telemetry.tracer?.stop();
  }
}
