import { setTimeout as sleep } from 'node:timers/promises';
import type { Cause, Unsent } from '@linkvet/events';
import { messageOf } from '@linkvet/text';
import { ROOT_CONTEXT, SpanKind, trace, type Span, type SpanContext, type SpanOptions } from '@opentelemetry/api';
import { core, NodeSDK, resources } from '@opentelemetry/sdk-node';
import type { Logger } from '../log.ts';
import { attributesOf } from './attributes.ts';

const FLUSH_MS = 2_000;
const COMPLAINT_INTERVAL_MS = 60_000;

export type TracedCause = Cause & { at?: number };

const spanIdOf = (eventId: string): string => eventId.slice(0, 16);

/** A retry or a recheck starts a trace that no Packet-In is the root of. */
function opensTrace(event: Unsent, cause: TracedCause): boolean {
  return event.type === 'link.decided' && event.data.openedAt === cause.at && event.trace !== cause.trace;
}

/**
 * Makes one span of each event. Its ids are the event's own, so spans from all services join up without any
 * further context on the bus, and a span leads straight to its entry in the log.
 */
export class Tracer {
  private readonly sdk: NodeSDK;
  private readonly tracer = trace.getTracer('linkvet');
  private readonly log: Logger;
  private next = { traceId: '', spanId: '' };
  private complainedAt = -Infinity;

  constructor(serviceName: string, log: Logger) {
    this.log = log;
    // The SDK's own choice includes the command line, which may hold a password in a URL.
    const detectors = [resources.envDetector, resources.hostDetector];
    this.sdk = new NodeSDK({
      resource: resources.defaultResource().merge(resources.resourceFromAttributes({ 'service.name': serviceName })),
      resourceDetectors: process.env.OTEL_NODE_RESOURCE_DETECTORS ? undefined : detectors,
      idGenerator: { generateTraceId: () => this.next.traceId, generateSpanId: () => this.next.spanId },
      // Parents are always named, and tracking the active span would slow every promise.
      // @ts-expect-error The SDK takes null for none, but its types do not say so.
      contextManager: null,
      metricReaders: [],
      logRecordProcessors: [],
    });
    core.setGlobalErrorHandler((error) => this.complain(error));
    this.sdk.start();
  }

  /** The caller ends the span when the bus has accepted the event. */
  begin(event: Unsent, cause: TracedCause | null): Span {
    const options: SpanOptions = { kind: SpanKind.PRODUCER, attributes: attributesOf(event) };
    if (event.id === event.trace) return this.start(event.type, event.id, event.trace, options);

    // Events carry no sampling flag, so each service asks the sampler about the root. Unless ended, it is not sent.
    const root = this.start('attempt', event.trace, event.trace, {});
    if (cause && opensTrace(event, cause)) root.setAttributes(attributesOf(event)).end();
    const parent = root.spanContext();
    if (!cause) return this.start(event.type, event.id, event.trace, options, parent);
    const caused = { ...parent, traceId: cause.trace, spanId: spanIdOf(cause.id) };
    if (cause.trace === event.trace) return this.start(event.type, event.id, event.trace, options, caused);
    return this.start(event.type, event.id, event.trace, { ...options, links: [{ context: caused }] }, parent);
  }

  /** Sends what is waiting, unless the receiver is too slow to take it. */
  async stop(): Promise<void> {
    const flushed = this.sdk.shutdown().catch((error: unknown) => this.complain(error));
    await Promise.race([flushed, sleep(FLUSH_MS, undefined, { ref: false })]);
  }

  private start(name: string, eventId: string, traceId: string, options: SpanOptions, parent?: SpanContext): Span {
    this.next = { traceId, spanId: spanIdOf(eventId) };
    return this.tracer.startSpan(name, options, parent ? trace.setSpanContext(ROOT_CONTEXT, parent) : ROOT_CONTEXT);
  }

  private complain(error: unknown): void {
    if (performance.now() - this.complainedAt < COMPLAINT_INTERVAL_MS) return;
    this.complainedAt = performance.now();
    this.log.warn({ cause: messageOf(error) }, 'cannot export traces');
  }
}
