export { portFlap } from './port-flap.ts';
