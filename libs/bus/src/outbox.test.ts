import { startThrowawayNats } from '@linkvet/local-stack';
import { createTelemetry } from '@linkvet/telemetry';
import { expect, it, onTestFinished } from 'vitest';
import { Bus } from './bus.ts';

it('sends all the events of one turn of the loop in one message', async () => {
  const nats = await startThrowawayNats();
  const provision = { replicas: 1, maxBytes: 2 ** 20 };
  const bus = await Bus.connect({ url: nats.url, name: 'test', telemetry: createTelemetry('silent'), provision });
  onTestFinished(() => bus.close(0).then(nats.close));
  const outbox = bus.outbox('hmac');
  for (const epoch of [1, 2, 3]) {
    outbox.publish({ type: 'key.rotated', data: { epoch } });
    // As between two messages that were read together.
    await Promise.resolve();
  }
  expect(await outbox.flushed()).toBe(1);
});
