export { messageOf } from '@linkvet/text';
export { Monitor } from './monitor.ts';
export { LogBudget } from './log-budget.ts';
export * from './log.ts';
export * from './metrics.ts';
export * from './telemetry.ts';
export type { Tracer, TracedCause } from './tracing/tracer.ts';
