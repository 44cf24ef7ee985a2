import type { LinkView } from '@linkvet/api';
import { parseMoment } from '@linkvet/audit';
import type { LinkState } from '@linkvet/events';
import type { Command } from 'commander';
import { fetchLabels } from '../operate/labels.ts';
import { describeLinks } from '../operate/links.ts';
import { show, switchFilter } from '../operate/listing.ts';

export async function listPastLinks(command: Command, given: string): Promise<void> {
  const { state } = command.opts<{ state?: LinkState }>();
  const moment = parseMoment(given);
  // Fixed here, since an age would move on from page to page.
  const at = 'time' in moment ? new Date(moment.time).toISOString() : String(moment.position);
  await show(command, {
    async fetch(client) {
      return { links: await client.list<LinkView>('links', { state, dpid: await switchFilter(client, command), at }) };
    },
    async describe({ links }, client, { now }) {
      const then = 'time' in moment ? at : `event ${at}`;
      return links.length > 0
        ? [`As of ${then}:`, ...describeLinks(links, await fetchLabels(client), now)]
        : [`No link matches as of ${then}.`];
    },
  });
}
