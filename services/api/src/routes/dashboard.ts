import { fileURLToPath } from 'node:url';
import serveFiles from '@fastify/static';
import type { Routes } from '../context.ts';

const isBundled = !import.meta.url.endsWith('.ts');
const FOLDER = fileURLToPath(new URL(isBundled ? 'dashboard' : '../../../../dist/dashboard', import.meta.url));

/** Nothing inline, nothing from elsewhere, and no string may become markup. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  'trusted-types layout',
].join('; ');

const HEADERS = {
  'content-security-policy': CONTENT_SECURITY_POLICY,
  'cross-origin-opener-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  // Checked each time, so that a page never outlives the upgrade of its server.
  'cache-control': 'no-cache',
};

/** The files hold no data, so they need no token. Each is a route of its own, and no other path reaches the disk. */
export const dashboardRoutes: Routes = async (app) => {
  app.addHook('onRequest', async (_request, reply) => void reply.headers(HEADERS));
  await app.register(serveFiles, { root: FOLDER, wildcard: false, cacheControl: false, decorateReply: false });
};
