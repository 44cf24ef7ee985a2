import { explainLink, explanationSchema } from '@linkvet/audit';
import { quoted } from '@linkvet/text';
import { z } from 'zod';
import type { Routes } from '../context.ts';
import { momentIn, momentParameter } from '../history/parameters.ts';
import { ApiProblem } from '../http/problems.ts';
import { linkParameter } from '../naming.ts';

const schema = {
  summary: 'Explain why a link is, or was, in its state',
  tags: ['history'],
  params: linkParameter,
  querystring: z.strictObject({
    at: momentParameter('As it stood then'),
    include: z.literal('events').optional().describe('Every event of the causal chain, not a summary'),
  }),
  response: { 200: explanationSchema },
};

export const explainRoutes: Routes = (app, { history, live }) => {
  app.get('/v1/links/:link/explain', { schema }, async ({ params, query }) => {
    const options = { at: momentIn(query.at), withEveryEvent: query.include === 'events', names: live.fabric };
    const explanation = await history.read((log) => explainLink(log, params.link, options));
    if (explanation) return explanation;
    throw new ApiProblem('no-such-link', `The log has no link ${quoted(params.link)}. Give its id, or either port`);
  });
};
