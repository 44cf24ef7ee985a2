import type { Unsent } from '@linkvet/events';

/**
 * Where an event stands in its publisher's lane. Marks only rise, and a decider gives an output the same mark
 * each time that it makes it, so a reader drops whatever is not above the last mark it saw.
 */
export interface Mark {
  readonly lane: string;
  readonly step: number;
  readonly index: number;
}

/** A message holds one event per line: `TYPE LANE STEP INDEX JSON`. A reader skips a line without decoding it. */
export interface Line extends Mark {
  readonly type: string;
  readonly json: string;
}

const HEAD = /^(\S{1,64}) (\S{1,64}) (\d{1,15}) (\d{1,15}) (?=\{)/;

export function formatLine(event: Unsent, { lane, step, index }: Mark): string {
  return `${event.type} ${lane} ${step} ${index} ${JSON.stringify(event)}`;
}

export function parseLine(text: string): Line | undefined {
  const [head, type, lane, step, index] = HEAD.exec(text) ?? [];
  if (!head || !type || !lane) return undefined;
  return { type, lane, step: Number(step), index: Number(index), json: text.slice(head.length) };
}

/** The event as it is stored: the publisher's bytes, with the time at which the bus accepted them. */
export function withTime(json: string, at: number): string {
  return `${json.slice(0, -1)},"at":${at}}`;
}
