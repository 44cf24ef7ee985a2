export const VERIFIERS = [
  'hmac',
  'bidirectional',
  'known-links',
  'latency',
  'flood',
  'port-flap',
  'correlation',
  'flow-audit',
  'port-history',
] as const;
export const DECIDING_SERVICES = [...VERIFIERS, 'arbiter', 'enforcer'] as const;
export const SERVICES = ['edge', ...DECIDING_SERVICES, 'recorder', 'api'] as const;

export type Verifier = (typeof VERIFIERS)[number];
export type DecidingService = (typeof DECIDING_SERVICES)[number];
export type Service = (typeof SERVICES)[number];

export function isService(name: string): name is Service {
  return SERVICES.some((service) => service === name);
}
