import { isDeepStrictEqual } from 'node:util';
import { validateEvent, type Event, type Unsent } from '@linkvet/events';
import type { Recorded } from '@linkvet/store';
import type { Mismatch } from './difference.ts';
import type { Expected } from './expectations.ts';

const MAX_SHOWN_LENGTH = 80;

function mismatch(kind: Mismatch['kind'], position: number, at: number, event: Unsent, message: string): Mismatch {
  const { id, type, source: service, data } = event;
  const link = 'link' in data ? data.link : null;
  return { kind, position, at, id, type, service, link, message, recorded: null, replayed: null };
}

export function missing({ position, at, json }: Expected): Mismatch {
  const event = JSON.parse(json) as Unsent;
  const message = `Replay answers this event with ${event.type} from ${event.source}, which the log lacks`;
  return { ...mismatch('missing', position, at, event, message), replayed: event.data };
}

export function unexpected({ position, event }: Recorded): Mismatch {
  const message = `The log has ${event.type} from ${event.source}, which replay does not make`;
  return { ...mismatch('unexpected', position, event.at, event, message), recorded: event.data };
}

function shown(value: unknown): string {
  const text = JSON.stringify(value) ?? 'absent';
  return text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}...` : text;
}

/** The version of a schema or of the rules is no difference by itself. */
function substanceOf({ type, cause, data }: Event): Record<string, unknown> {
  return { type, cause, ...data, rulesVersion: undefined };
}

export function changed(expected: Expected, { position, event, body }: Recorded): Mismatch | undefined {
  if (body === `${expected.json.slice(0, -1)},"at":${event.at}}`) return undefined;

  // Not the same bytes, but perhaps the same to a reader, which takes no notice of key order or unknown fields.
  const written = { ...(JSON.parse(expected.json) as Unsent), at: event.at };
  const read = validateEvent(written);
  const replayed = read.ok ? read.event : written;
  const [then, now] = [substanceOf(event), substanceOf(replayed)];
  const field = Object.keys({ ...then, ...now }).find((name) => !isDeepStrictEqual(then[name], now[name]));
  if (field === undefined) return undefined;
  const message = `${event.type} from ${event.source} has ${field} ${shown(then[field])} in the log, and ${shown(now[field])} in replay`;
  return { ...mismatch('changed', position, event.at, event, message), recorded: event.data, replayed: replayed.data };
}
