export { baseline } from './baseline.ts';
export { latency } from './latency.ts';
