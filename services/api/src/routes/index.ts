import type { Routes } from '../context.ts';
import { alertRoutes } from './alerts.ts';
import { blockRoutes } from './blocks.ts';
import { healthRoutes } from './health.ts';
import { linkRoutes } from './links.ts';

/** Served without a token. */
// prettier-ignore
export const OPEN_ROUTES: readonly Routes[] = [
  healthRoutes,
];

/** Reads need either token, and all else the operator's. */
// prettier-ignore
export const GUARDED_ROUTES: readonly Routes[] = [
  linkRoutes,
  alertRoutes,
  blockRoutes,
];
