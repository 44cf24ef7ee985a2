export { correlation } from './correlation.ts';
