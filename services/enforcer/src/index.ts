export { enforcer } from './enforcer.ts';
