import type { Unsent } from '@linkvet/events';
import type { Attributes } from '@opentelemetry/api';

const SHOWN = ['link', 'dpid', 'port', 'state', 'verifier', 'outcome', 'code', 'message', 'trouble', 'revision'];

/** Enough to find a span and see what it concluded. The event log has the rest, under the same id. */
export function attributesOf({ id, source, data }: Unsent): Attributes {
  const attributes: Attributes = { 'messaging.system': 'nats', 'linkvet.service': source, 'linkvet.event': id };
  for (const [name, value] of Object.entries(data)) {
    if (SHOWN.includes(name) && (typeof value === 'string' || typeof value === 'number'))
      attributes[`linkvet.${name}`] = value;
  }
  if ('entered' in data) attributes['linkvet.entered'] = `${data.entered.dpid}:${data.entered.port}`;
  if ('blocks' in data) attributes['linkvet.blocked_ports'] = data.blocks.map(({ port }) => port);
  return attributes;
}
