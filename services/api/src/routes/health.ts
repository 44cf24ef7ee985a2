import { z } from 'zod';
import type { Routes } from '../context.ts';
import { ApiProblem } from '../http/problems.ts';

const open = { tags: ['system'], security: [], response: { 200: z.object({ status: z.literal('ok') }) } };
const OK = { status: 'ok' } as const;

export const healthRoutes: Routes = (app, { bus, isReady }) => {
  app.get('/healthz', { schema: { ...open, summary: 'Whether the process answers' } }, () => OK);
  app.get('/readyz', { schema: { ...open, summary: 'Whether switches can connect and be verified' } }, () => {
    if (isReady()) return OK;
    throw new ApiProblem('not-ready', bus.isConnected ? 'Not every service is ready' : 'NATS cannot be reached');
  });
};
