export { bidirectional } from './bidirectional.ts';
