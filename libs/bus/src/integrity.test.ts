import { startThrowawayNats } from '@linkvet/local-stack';
import { createTelemetry } from '@linkvet/telemetry';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Bus } from './bus.ts';
import { StreamLost } from './stream-lost.ts';
import { EVENT_STREAM, MISSING_FOR_MS } from './streams.ts';

it('takes a stream for gone only if it is missing without a break', async () => {
  const nats = await startThrowawayNats();
  const provision = { replicas: 1, maxBytes: 2 ** 20 };
  const bus = await Bus.connect({ url: nats.url, name: 'test', telemetry: createTelemetry('error'), provision });
  onTestFinished(() => bus.close(0).then(nats.close));
  const clock = vi.spyOn(performance, 'now');
  onTestFinished(() => clock.mockRestore());
  const checkAt = (ms: number) => (clock.mockReturnValue(ms), bus.integrity.check());

  await bus.admin.streams.delete(EVENT_STREAM);
  await expect(checkAt(0)).rejects.toThrow('is missing');
  vi.spyOn(bus.admin.streams, 'info').mockRejectedValueOnce(new Error('no leader'));
  await expect(checkAt(1)).rejects.toThrow('no leader');
  await expect(checkAt(2 * MISSING_FOR_MS)).rejects.toThrow('is missing');
  await expect(checkAt(3 * MISSING_FOR_MS)).rejects.toThrow(StreamLost);
});
