import { describe, expect, it } from 'vitest';
import { deriveId, endsOf, linkId, parseEvent, stamp, validateEvent } from './index.ts';

const [a, b] = [
  { dpid: '0000000000000001', port: 10 },
  { dpid: '0000000000000001', port: 9 },
];
const attempt = deriveId('attempt');
const data = {
  link: linkId(a, b),
  attempt,
  verifier: 'latency' as const,
  outcome: 'pass' as const,
  code: 'ok',
  message: '',
  blame: [],
  numbers: {},
};
const verdict = { ...stamp({ type: 'verdict.issued', data }, deriveId('id'), 'latency', null), at: 1 };

describe('an event', () => {
  it('carries its attempt as correlation and as trace', () => {
    expect(parseEvent(JSON.stringify(verdict))).toMatchObject({
      ok: true,
      event: { correlation: attempt, trace: attempt, version: 1 },
    });
  });

  it.each([
    [{ source: 'flood' }, 'flood may not speak for another verifier'],
    [{ source: 'edge' }, 'edge may not publish verdict.issued'],
    [{ version: 2 }, 'upgrade linkvet'],
    [{ type: 'constructor' }, 'unknown event type'],
    [{ id: 7 }, 'id: '],
    [{ data: { ...data, link: 'x' } }, 'a link id is DPID:PORT-DPID:PORT'],
  ])('is refused with %j', (change, problem) => {
    expect(validateEvent({ ...verdict, ...change })).toEqual({ ok: false, problem: expect.stringContaining(problem) });
  });
});

it('names a link the same from both ends, by number and not by text', () => {
  expect(linkId(a, b)).toBe(linkId(b, a));
  expect(endsOf(linkId(a, b))).toEqual([b, a]);
});
