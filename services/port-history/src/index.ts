export { hostPorts } from './host-ports.ts';
export { portHistory } from './port-history.ts';
