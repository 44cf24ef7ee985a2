import { setImmediate as turn } from 'node:timers/promises';
import { Fabric } from '@linkvet/fabric';
import { expect, it, onTestFinished } from 'vitest';
import { PerPort } from '../switch/per-port.ts';
import type { SwitchPort } from '../switch/port.ts';
import { Arrivals } from './arrivals.ts';
import { Sweeps } from './sweeps.ts';

const ISSUED_AT = 1_000;

/** Whether each frame that goes back is routine, when a neighbour's has come in and `meanwhile` has happened. */
async function answersAfter(meanwhile: (port: SwitchPort, arrivals: Arrivals) => unknown, hasRules = true) {
  const [sent, closing, arrivals] = [[] as boolean[], new AbortController(), new PerPort(() => new Arrivals())];
  onTestFinished(() => closing.abort());
  const sweeps = new Sweeps({
    channel: { signal: closing.signal },
    ports: { all: () => [] },
    sender: { send: (_port: SwitchPort, routine: boolean) => sent.push(routine) },
    pace: { whenThereIsRoom: () => undefined },
    ...{ arrivals, fabric: new Fabric() },
  } as never);
  if (hasRules) sweeps.start();
  const port = { status: 'up', sentAt: ISSUED_AT - 1, states: new Map() } as SwitchPort;
  sweeps.answer(port, ISSUED_AT);
  meanwhile(port, arrivals.at(port));
  await turn();
  return sent;
}

it('sends a routine frame back over a new link, since its own may have left before the far end could hear', async () => {
  expect(await answersAfter(() => undefined)).toEqual([true]);
});

it('sends none before the switch has its rules', async () => {
  expect(await answersAfter(() => undefined, false)).toEqual([]);
});

it.each<[string, Parameters<typeof answersAfter>[0]]>([
  ['its own is on its way', (port) => (port.sentAt = ISSUED_AT + 1)],
  ['its own has just got through', (_port, arrivals) => (arrivals.reachedAt = performance.now())],
  ['the port has gone down', (port) => (port.status = 'no-carrier')],
])('sends none if %s', async (_, meanwhile) => {
  expect(await answersAfter(meanwhile)).toEqual([]);
});
