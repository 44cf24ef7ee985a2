import { dpidSchema, LINK_STATES } from '@linkvet/events';
import type { LinkRecord } from '@linkvet/fabric';
import { z } from 'zod';
import type { Routes } from '../context.ts';
import { nextSchema, pageQuery } from '../http/paging.ts';
import { sendBody } from '../http/replies.ts';
import { findBridges } from '../views/bridges.ts';
import { LinkList } from '../views/link-list.ts';
import { linkSchema } from '../views/link.ts';

const LINK_CHANGES = ['link.decided', 'link.forgotten'] as const;
const MAX_CACHED_PAGES = 32;

const listSchema = {
  summary: 'List the links',
  tags: ['links'],
  querystring: z.strictObject({
    ...pageQuery,
    state: z.enum(LINK_STATES).optional(),
    dpid: dpidSchema.optional().describe('Only links with an end on this switch'),
    include: z.literal('safeToRemove').optional(),
  }),
  response: { 200: z.object({ links: z.array(linkSchema), next: nextSchema }) },
};

export const linkRoutes: Routes = (app, { live }) => {
  const list = new LinkList(live);
  const pages = live.cached(LINK_CHANGES, () => new Map<string, Buffer>());
  const bridges = live.cached(LINK_CHANGES, ({ links }) =>
    findBridges(links.all().flatMap(({ link, state }) => (state === 'verified' ? [link] : []))),
  );

  app.get('/v1/links', { schema: listSchema }, ({ url, query }, reply) => {
    const isWanted = ({ link, state }: LinkRecord): boolean =>
      state === (query.state ?? state) && link.includes(query.dpid ?? '');
    const page = pages().get(url) ?? list.page(query, isWanted, query.include && ((link) => !bridges().has(link)));
    if (pages().size >= MAX_CACHED_PAGES) pages().clear();
    pages().set(url, page);
    sendBody(reply, 'application/json', page);
  });
};
