import { createLogger, type Logger } from './log.ts';
import { Metrics } from './metrics.ts';

export * from './log.ts';
export * from './metrics.ts';

export interface Telemetry {
  readonly log: Logger;
  readonly metrics: Metrics;
}

export function createTelemetry(logLevel: string): Telemetry {
  return { log: createLogger(logLevel), metrics: new Metrics() };
}
