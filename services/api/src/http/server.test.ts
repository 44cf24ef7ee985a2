import { get } from 'node:http';
import { MAX_INVENTORY_BYTES } from '@linkvet/inventory';
import { fastify } from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import {
  alerted,
  at,
  connected,
  decided,
  dpid,
  link,
  startBench,
  TOKENS,
  type Call,
  type Served,
} from '../api.fixture.ts';
import { problemSchema } from './problems.ts';
import { OpenStreams } from './streams.ts';

interface OpenApi {
  paths: Record<
    string,
    Record<string, { responses: Record<string, { content?: Record<string, { schema: object }> }> }>
  >;
  components: { schemas: object };
}

async function outcome(api: Served, path: string, call?: Call): Promise<string> {
  const response = await api.call(path, call);
  const text = await response.text();
  if (response.ok) return 'ok';
  const problem = problemSchema.parse(JSON.parse(text));
  expect([response.status, response.headers.get('content-type')]).toEqual([
    problem.status,
    'application/problem+json; charset=utf-8',
  ]);
  return problem.code;
}

/** On a connection of its own, with headers that `fetch` would not allow. */
function statusAlone(api: Served, path: string, token: string, more: object = {}): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    const request = get(
      api.url + path,
      { agent: false, headers: { authorization: `Bearer ${token}` }, ...more },
      ({ statusCode }) => {
        request.destroy();
        resolve(statusCode);
      },
    ).on('error', reject);
  });
}

async function routesOf(api: Served): Promise<{ method: string; path: string; template: string }[]> {
  const examples: Record<string, string> = { link: 's1:1', port: 's1:1', switch: 's1', dpid: dpid(1) };
  const { paths } = await api.get<OpenApi>('/v1/openapi.json');
  return Object.entries(paths).flatMap(([template, methods]) =>
    Object.keys(methods).map((method) => ({
      method,
      template,
      path: template.replace(/\{(\w+)\}/g, (_, name: string) => examples[name] ?? '1'),
    })),
  );
}

test('every route under /v1 needs a token, and every change the operator token', async () => {
  const api = await (await startBench()).serve();
  const routes = (await routesOf(api)).filter(({ path }) => path.startsWith('/v1'));
  expect(routes.length).toBeGreaterThan(20);
  for (const { method, path } of [...routes, { method: 'get', path: '/v1/nothing' }]) {
    for (const token of [null, `${TOKENS.operator}x`])
      expect(await outcome(api, path, { method, token }), path).toBe('unauthorized');
    if (method !== 'get') expect(await outcome(api, path, { method, token: TOKENS.readOnly }), path).toBe('read-only');
  }
  expect(await outcome(api, '/v1/links', { token: TOKENS.readOnly })).toBe('ok');
});

test('answers fit the OpenAPI document', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  await emit(connected(1), connected(2), decided(link(1, 1, 2, 1), 'verified'), alerted(at(1, 2)));
  await emit({ type: 'neighbour.seen', data: { entered: at(1, 3), chassisId: 'c', portId: 'p', systemName: null } });
  const document = await api.call('/v1/openapi.json').then((response) => response.text());
  const { paths, components } = JSON.parse(document.replaceAll('#/components/schemas/', '#/$defs/')) as OpenApi;
  const checked: string[] = [];
  for (const { method, path, template } of await routesOf(api)) {
    const schema = paths[template]?.[method]?.responses[200]?.content?.['application/json']?.schema;
    const response = method === 'get' && schema && (await api.call(path));
    if (!response || !response.ok) continue;
    z.fromJSONSchema({ ...schema, $defs: { ...components.schemas } }).parse(await response.json());
    checked.push(template);
  }
  expect(checked).toEqual(
    expect.arrayContaining([
      '/v1/links',
      '/v1/links/{link}',
      '/v1/switches/{switch}',
      '/v1/status',
      '/v1/inventory/diff',
    ]),
  );
});

test('bad requests get problem details that name the cause', async () => {
  const api = await (await startBench()).serve();
  for (const query of ['limit=0', 'limit=1001', 'limit=x', 'cursor=%25', 'state=up', 'stat=held', 'dpid=1']) {
    expect(await api.get(`/v1/links?${query}`), query).toMatchObject({
      code: 'bad-request',
      detail: expect.stringContaining(query.split('=')[0]!),
    });
  }
  const send = (type: string, body: string): Promise<string> =>
    outcome(api, '/v1/keys/rotate', { body, headers: { 'content-type': type } });
  expect(await send('application/json', '{')).toBe('bad-request');
  expect(await send('application/xml', '<by/>')).toBe('unsupported-media-type');
  expect(await send('application/json', JSON.stringify({ by: 'x'.repeat(20_000) }))).toBe('too-large');
  expect([await outcome(api, '/v1/nothing'), await outcome(api, '/v1/links/%zz')]).toEqual([
    'no-such-route',
    'bad-request',
  ]);
  expect(await outcome(api, `/v1/links/${'x'.repeat(5_000)}`)).toBe('bad-request');
});

test('an inventory past the limit is refused before it is sent', async () => {
  const api = await (await startBench()).serve();
  const headers = {
    authorization: `Bearer ${TOKENS.operator}`,
    'content-type': 'text/csv',
    'content-length': MAX_INVENTORY_BYTES + 1,
  };
  expect(await statusAlone(api, '/v1/inventory/import', TOKENS.operator, { method: 'POST', headers })).toBe(413);
});

test('guessing tokens locks an address out, but repeating an old one does not', async () => {
  const api = await (await startBench()).serve({ limits: { wrongTokensPerMinute: 3 } });
  const attempt = (token: string): Promise<number | undefined> => statusAlone(api, '/v1/status', token);
  for (let round = 0; round < 5; round++) expect(await attempt('old')).toBe(401);
  expect(await attempt(TOKENS.operator)).toBe(200);
  expect([await attempt('guess-1'), await attempt('guess-2')]).toEqual([401, 401]);
  expect([await attempt('guess-3'), await attempt(TOKENS.operator)]).toEqual([429, 429]);
});

test('actions have a limit of their own, which leaves reads alone', async () => {
  const api = await (await startBench()).serve({ limits: { actionsPerMinute: 1 } });
  expect(await outcome(api, '/v1/links/s1:1/approve', { method: 'POST' })).toBe('no-such-link');
  const refused = await api.call('/v1/links/s1:1/approve', { method: 'POST' });
  expect([refused.status, refused.headers.has('retry-after')]).toEqual([429, true]);
  expect(await outcome(api, '/v1/links')).toBe('ok');
});

test('open streams are bounded, and one that closes frees its place', async () => {
  const streams = new OpenStreams(1);
  const signals: AbortSignal[] = [];
  const app = fastify({ forceCloseConnections: true }).get('/', (_request, reply) => {
    signals.push(streams.admit(reply));
    reply.hijack().raw.write('open');
  });
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => app.close());

  const first = await fetch(url);
  expect(await (await fetch(url)).text()).toContain('The limit is 1');
  await first.body?.cancel();
  await expect.poll(() => signals[0]?.aborted, { timeout: 30_000 }).toBe(true);
  expect((await fetch(url)).ok).toBe(true);
  streams.endAll();
  expect(signals[1]?.aborted).toBe(true);
});
