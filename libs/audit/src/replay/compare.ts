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

function asWritten({ event }: Expected): Unsent {
  return JSON.parse(JSON.stringify(event)) as Unsent;
}

export function missing(expected: Expected): Mismatch {
  const { position, at } = expected;
  const event = asWritten(expected);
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

/** For plain JSON only, and several times faster than `isDeepStrictEqual` or serialising. */
function isSameJson(one: unknown, other: unknown): boolean {
  if (one === other) return true;
  if (typeof one !== 'object' || typeof other !== 'object' || one === null || other === null) return false;
  if (Array.isArray(one) || Array.isArray(other)) {
    const isAsLong = Array.isArray(one) && Array.isArray(other) && one.length === other.length;
    return isAsLong && one.every((item, index) => isSameJson(item, other[index]));
  }
  let unmatched = Object.keys(other).length;
  for (const key in one) {
    const theirs = (other as Record<string, unknown>)[key];
    if (theirs === undefined || !isSameJson((one as Record<string, unknown>)[key], theirs)) return false;
    unmatched--;
  }
  return unmatched === 0;
}

export function changed(expected: Expected, { position, event }: Recorded): Mismatch | undefined {
  const { type, cause, data } = expected.event;
  if (type === event.type && cause === event.cause && isSameJson(data, event.data)) return undefined;

  // Not the same values, but perhaps the same to a reader, which takes no notice of unknown fields.
  const written = { ...asWritten(expected), at: event.at };
  const read = validateEvent(written);
  const replayed = read.ok ? read.event : written;
  const [then, now] = [substanceOf(event), substanceOf(replayed)];
  // A field that the log lacks is an optional one, added since it was written.
  const field = Object.keys(then).find((name) => !isDeepStrictEqual(then[name], now[name]));
  if (field === undefined) return undefined;
  const message = `${event.type} from ${event.source} has ${field} ${shown(then[field])} in the log, and ${shown(now[field])} in replay`;
  return { ...mismatch('changed', position, event.at, event, message), recorded: event.data, replayed: replayed.data };
}
