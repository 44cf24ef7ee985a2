export { enforcer } from './enforcer.ts';
export { failover } from './failover/failover.ts';
