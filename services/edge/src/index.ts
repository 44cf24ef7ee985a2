export type { TlsIdentity } from './openflow/listener.ts';
export { startEdge, type EdgeOptions } from './start.ts';
