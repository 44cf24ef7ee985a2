import { EVENT_STREAM, STATE_STREAM, type Bus } from '@linkvet/bus';
import type { Progress } from './progress.ts';

/** Asks the bus, so that the figures go on rising while Postgres is away and nothing is being read. */
export async function measureStreams(bus: Bus, progress: Progress): Promise<void> {
  if (!bus.isConnected) return;
  const { streamFill, recorderLag } = bus.telemetry.metrics;
  const streams = await Promise.all([EVENT_STREAM, STATE_STREAM].map((name) => bus.admin.streams.info(name)));
  for (const { config, state } of streams) {
    streamFill.set({ stream: config.name }, state.bytes / config.max_bytes);
    const lag = Math.min(Math.max(state.last_seq - progress.sequence, 0), state.messages);
    if (config.name === EVENT_STREAM) recorderLag.set({}, lag);
  }
}
