export * from './api-client.ts';
export * from './cli.ts';
export * from './local-linkvet.ts';
export * from './metrics.ts';
export * from './otlp-receiver.ts';
export * from './trial.ts';
export * from './until.ts';
export * from './record.ts';
