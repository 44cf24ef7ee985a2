export { flood } from './flood.ts';
