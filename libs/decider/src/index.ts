export * from './decider.ts';
export * from './engine.ts';
export * from './partitions.ts';
export * from './timing.ts';
export * from './trains.ts';
export * from './transits.ts';
export * from './verifying.ts';
