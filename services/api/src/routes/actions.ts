import { endsOf, portKey, type Data, type Event, type Unsent } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';
import { z } from 'zod';
import type { App, ApiContext, Routes } from '../context.ts';
import { actorOf, bySchema } from '../http/actor.ts';
import { ApiProblem } from '../http/problems.ts';
import { findLink, findPort, linkParameter, portParameter } from '../naming.ts';
import { publishedSchema, statusOf } from '../publisher.ts';
import { flapObstacle } from '../views/flap.ts';
import { linkSchema, linkView } from '../views/link.ts';

type Action = Data<'operator.acted'>['action'];

const SUMMARIES: Record<Action, string> = {
  approve: 'Trust a link, whatever its checks say',
  reject: 'Keep a link out of the topology until it is approved or rechecked',
  recheck: 'Run the checks of a link again, or prove it by a flap',
};

const signed = z.strictObject({ by: bySchema });
const noted = signed.extend({ note: z.string().trim().max(500).optional().describe('Why, for the log') });
const rechecking = noted.extend({
  flap: z.boolean().optional().describe('Shut one end for a moment, even if the link is in use'),
});

const linkResult = publishedSchema.extend({ link: linkSchema });
const unblockResult = publishedSchema.extend({ dpid: z.string(), port: z.int() });
const rotationResult = publishedSchema.extend({ keyEpoch: z.int() });

export type LinkActionResult = z.infer<typeof linkResult>;
export type UnblockResult = z.infer<typeof unblockResult>;
export type RotationResult = z.infer<typeof rotationResult>;

/** The arbiter ignores what it cannot do. An operator deserves the cause. */
function refuseImpossible(action: Action, { link, state, message }: LinkRecord, fabric: FabricView): void {
  if (action === 'reject') return;
  for (const end of endsOf(link)) {
    if (fabric.switches.isUp(end)) continue;
    const isConnected = fabric.switches.get(end.dpid)?.connected;
    const cause = isConnected ? `port ${portKey(end)} is not up` : `switch ${end.dpid} is not connected`;
    if (action === 'approve') throw new ApiProblem('link-down', `Cannot approve ${link}: ${cause}`);
    if (state === 'down')
      throw new ApiProblem('link-down', `Cannot recheck ${link}: ${cause}. It is checked when it returns`);
  }
  if (action === 'recheck') return;
  if (state === 'down') throw new ApiProblem('link-down', `Cannot approve ${link}, which is down: ${message}`);
  const rival = fabric.links.rivalOf(link)?.holder;
  if (rival)
    throw new ApiProblem('port-taken', `Cannot approve ${link}: it shares a port with ${rival}. Reject that first`);
}

function isObeyed(action: Action, event: Event, sent: Unsent): boolean {
  if (event.cause !== sent.id) return false;
  return (
    action === 'recheck' ||
    (event.type === 'link.decided' && event.data.state === (action === 'approve' ? 'verified' : 'rejected'))
  );
}

function addLinkAction(app: App, { live: { fabric }, publisher }: ApiContext, action: Action): void {
  const schema = {
    summary: SUMMARIES[action],
    tags: ['actions'],
    params: linkParameter,
    body: (action === 'recheck' ? rechecking : noted).nullish(),
    response: { 200: linkResult, 202: linkResult },
  };
  app.post(`/v1/links/:link/${action}`, { schema }, async ({ params, body, role }, reply) => {
    await publisher.catchUp();
    const before = findLink(fabric, params.link);
    const flap = Boolean(body && 'flap' in body && body.flap);
    const obstacle = flap && flapObstacle(before, fabric);
    if (obstacle) throw new ApiProblem('cannot-flap', `Cannot flap ${before.link}: ${obstacle}`);
    refuseImpossible(action, before, fabric);
    const data = {
      action,
      link: before.link,
      actor: actorOf(role, body?.by),
      note: body?.note || null,
      ...(flap && { flap }),
    };
    const published = await publisher.publish([{ type: 'operator.acted', data }], (event, sent) =>
      isObeyed(action, event, sent),
    );
    return reply
      .code(statusOf(published))
      .send({ ...published, link: linkView(fabric.links.get(before.link) ?? before) });
  });
}

function addUnblock(app: App, { live: { fabric }, publisher, bus }: ApiContext): void {
  const schema = {
    summary: 'Lift the block on a port',
    tags: ['actions'],
    params: portParameter,
    body: signed.nullish(),
    response: { 200: unblockResult, 202: unblockResult },
  };
  app.post('/v1/blocks/:port/unblock', { schema }, async ({ params, body, role }, reply) => {
    await publisher.catchUp();
    const blocked = findPort(fabric, params.port);
    const { blocks = [], rules } = fabric.switches.get(blocked.dpid) ?? {};
    const own = [...blocks, ...(rules?.blocks ?? [])].filter(({ port }) => port === blocked.port);
    if (!own.some(({ expiresAt }) => expiresAt > bus.clock.now())) {
      throw new ApiProblem('no-such-block', `Port ${portKey(blocked)} is not blocked`);
    }
    const published = await publisher.publish(
      [{ type: 'unblock.requested', data: { blocked, actor: actorOf(role, body?.by) } }],
      ({ type, data }) =>
        type === 'rules.confirmed' &&
        data.dpid === blocked.dpid &&
        !data.trouble &&
        data.blocks.every(({ port }) => port !== blocked.port),
    );
    return reply.code(statusOf(published)).send({ ...published, ...blocked });
  });
}

function addRotation(app: App, { live: { fabric }, publisher }: ApiContext): void {
  const schema = {
    summary: 'Sign discovery frames with a new key',
    tags: ['actions'],
    body: signed.nullish(),
    response: { 200: rotationResult, 202: rotationResult },
  };
  app.post('/v1/keys/rotate', { schema }, async ({ body, role }, reply) => {
    await publisher.catchUp();
    const published = await publisher.publish(
      [{ type: 'rotation.requested', data: { actor: actorOf(role, body?.by) } }],
      (event, sent) => event.cause === sent.id,
    );
    return reply.code(statusOf(published)).send({ ...published, keyEpoch: fabric.epochs.current });
  });
}

export const actionRoutes: Routes = (app, context) => {
  for (const action of ['approve', 'reject', 'recheck'] as const) addLinkAction(app, context, action);
  addUnblock(app, context);
  addRotation(app, context);
};
