import { createLogger, type Logger } from './log.ts';
import { Metrics } from './metrics.ts';
import { asksForTraces } from './tracing/environment.ts';
import type { Tracer } from './tracing/tracer.ts';

export interface Telemetry {
  readonly log: Logger;
  readonly metrics: Metrics;
  /** Absent while tracing is off. */
  readonly tracer?: Tracer;
}

export function createTelemetry(logLevel: string): Telemetry {
  return { log: createLogger(logLevel), metrics: new Metrics() };
}

/** With a tracer if the `OTEL_*` variables ask for one. Only then is OpenTelemetry loaded. */
export async function startTelemetry(serviceName: string, logLevel: string): Promise<Telemetry> {
  const telemetry = createTelemetry(logLevel);
  if (!asksForTraces(process.env)) return telemetry;
  const { Tracer } = await import('./tracing/tracer.ts');
  return { ...telemetry, tracer: new Tracer(serviceName, telemetry.log) };
}
