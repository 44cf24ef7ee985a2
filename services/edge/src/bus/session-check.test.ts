import { Scene } from '@linkvet/scene';
import { expect, it, vi } from 'vitest';
import { SessionCheck } from './session-check.ts';

/** All switches of the scene are on another edge. */
function watch() {
  const { fabric } = new Scene([]);
  const [looks, report] = [vi.spyOn(fabric.switches, 'all'), vi.fn()];
  const other = fabric.switches.get('0000000000000001')!.edge;
  const directory = { all: () => [], answers: async () => true };
  const check = new SessionCheck({ edgeId: 'this', directory, fabric, report });
  const runWith = (members: string[], isSure = true) => check.run({ members, isSure });
  return { check, runWith, looks, report, other };
}

it('goes through the switches only when one has come or gone', () => {
  const { check, runWith, looks, other } = watch();
  for (const type of ['link.decided', 'link.decided', 'switch.connected', 'port.changed'] as const) {
    check.note(type);
    runWith(['this', other]);
  }
  expect(looks).toHaveBeenCalledTimes(2);
});

it('reports the switches of an edge that has gone, once it is sure', () => {
  const { runWith, report, other } = watch();
  runWith(['this', other]);
  runWith(['this'], false);
  expect(report).not.toHaveBeenCalled();
  runWith(['this']);
  expect(report.mock.calls.map(([{ data }]) => data.cause)).toEqual(Array(4).fill('its edge is gone'));
});
