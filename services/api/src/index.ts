export { startApi, type ApiOptions, type RunningApi } from './api.ts';
