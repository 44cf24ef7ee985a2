import type { Event } from '@linkvet/events';
import { Fabric } from '@linkvet/fabric';
import { createTelemetry } from '@linkvet/telemetry';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Dispatcher } from './commands.ts';

const NOW = 100_000;
const [ONE, TWO] = ['0000000000000001', '0000000000000002'];

test('the last command that came too late is reported and not run, unless one in time has followed it', () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const [report, read] = [vi.fn(), vi.fn(async () => undefined)];
  const dispatcher = new Dispatcher({
    directory: { get: () => ({ flows: { read }, background: () => undefined }) },
    clock: { now: () => NOW },
    stopping: new AbortController().signal,
    log: createTelemetry('silent').log,
    report,
  } as never);
  const send = (type: string, data: object) => dispatcher.dispatch({ type, source: 'arbiter', data } as Event);
  const link = `${ONE}:1-${TWO}:1`;
  for (const ticket of ['earlier', 'later']) send('flap.requested', { link, ticket, expiresAt: NOW - 1 });
  for (const dpid of [ONE, TWO]) send('flows.requested', { dpid, expiresAt: NOW - 1 });
  send('flows.requested', { dpid: TWO, expiresAt: NOW });
  vi.runAllTimers();

  expect(read).toHaveBeenCalledOnce();
  expect(report.mock.calls.map(([{ data }]) => data)).toEqual([
    { command: 'flap.requested', dpid: ONE, link, ticket: 'later' },
    { command: 'flows.requested', dpid: ONE, link: null, ticket: null },
  ]);
});

test("a request to time a link takes the place of that link's earlier one", () => {
  const asked: (() => boolean)[] = [];
  const dispatcher = new Dispatcher({
    directory: { get: () => ({ background: () => undefined }) },
    probes: { time: (_plan: unknown, isWanted: () => boolean) => new Promise(() => asked.push(isWanted)) },
    ...{ fabric: new Fabric(), clock: { now: () => NOW }, stopping: new AbortController().signal },
  } as never);
  for (const port of [1, 2, 1]) {
    const data = { link: `${ONE}:${port}-${TWO}:${port}`, expiresAt: NOW };
    dispatcher.dispatch({ type: 'timing.requested', source: 'latency', data } as Event);
  }
  expect(asked.map((isWanted) => isWanted())).toEqual([false, true, true]);
});
