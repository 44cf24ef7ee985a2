import { deriveId, stamp, type Cause, type Draft } from '@linkvet/events';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { createLogger } from '../log.ts';
import { asksForTraces } from './environment.ts';
import { Tracer } from './tracer.ts';

it.each([
  [{}, false],
  [{ OTEL_SERVICE_NAME: 'linkvet', OTEL_EXPORTER_OTLP_ENDPOINT: ' ' }, false],
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: 'http://127.0.0.1:4318' }, true],
  [{ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: 'http://127.0.0.1:4318/v1/traces' }, true],
  [{ OTEL_TRACES_EXPORTER: 'console' }, true],
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: 'http://127.0.0.1:4318', OTEL_TRACES_EXPORTER: 'none' }, false],
  [{ OTEL_TRACES_EXPORTER: 'otlp', OTEL_SDK_DISABLED: 'TRUE' }, false],
])('%j turns tracing on: %s', (variables, expected) => {
  expect(asksForTraces(variables)).toBe(expected);
});

let tracer: Tracer;
const exported = vi.spyOn(console, 'dir').mockImplementation(() => undefined);
beforeAll(() => {
  vi.stubEnv('OTEL_TRACES_EXPORTER', 'console');
  vi.stubEnv('OTEL_TRACES_SAMPLER', 'parentbased_traceidratio');
  vi.stubEnv('OTEL_TRACES_SAMPLER_ARG', '0.5');
  tracer = new Tracer('linkvet', createLogger('silent'));
});
afterAll(() => tracer.stop());

const seeds = Array.from({ length: 40 }, (_, seed) => String(seed));
const rotation: Draft = { type: 'rotation.requested', data: { actor: 'test' } };

it('samples a trace whole or not at all', () => {
  const sampled = seeds.map((seed) => {
    const root = stamp(rotation, deriveId(seed), 'api', null);
    const child = stamp(rotation, deriveId(root.id), 'api', root);
    return `${tracer.begin(root, null).isRecording()} ${tracer.begin(child, root).isRecording()}`;
  });
  expect(new Set(sampled)).toEqual(new Set(['true true', 'false false']));
});

it('gives a retry a root of its own, and links it to what caused it', async () => {
  const timer: Cause = { id: deriveId('timer'), trace: deriveId('timer') };
  const retries = seeds.map((seed) => {
    const draft = { type: 'link.decided', data: { attempt: deriveId(seed), openedAt: 7 } } as Draft;
    return stamp(draft, deriveId(`decision ${seed}`), 'arbiter', timer);
  });
  const retry = retries.find((each) => tracer.begin(each, timer).isRecording())!;
  tracer.begin(retry, { ...timer, at: 7 }).end();
  const rootId = retry.trace.slice(0, 16);
  await vi.waitFor(() =>
    expect(exported.mock.calls.map(([span]) => span)).toMatchObject([
      { name: 'attempt', traceId: retry.trace, id: rootId, parentSpanContext: undefined },
      { traceId: retry.trace, parentSpanContext: { spanId: rootId }, links: [{ context: { traceId: timer.trace } }] },
    ]),
  );
});
