import type { ControllerStatus } from '@linkvet/events';
import { port, Scene } from '@linkvet/scene';
import { expect, it } from 'vitest';
import { controllerHealth } from './index.ts';

const { dpid } = port(1, 1);

function start(...guarded: string[]) {
  const scene = new Scene([controllerHealth]);
  scene.connect(1);
  scene.emit('switch.connected', { ...scene.all('switch.connected').at(-1)!, guarded });
  const tell = (controller: string, status: ControllerStatus, forMs: number) => {
    scene.emit('controller.changed', { dpid, controller, status, cause: status === 'connected' ? null : 'why' });
    scene.wait(forMs);
    return scene.all('alert.raised').map(({ code }) => code);
  };
  return tell;
}

it('alerts once for a switch without a controller, and not for a quick restart', () => {
  const tell = start('a:1');
  tell('a:1', 'unreachable', 3_000);
  expect(tell('a:1', 'connected', 60_000)).toEqual([]);
  expect(tell('a:1', 'tls-failed', 600_000)).toEqual(['controller-tls-failed']);
});

it('alerts for one node of two only if it stays away', () => {
  const tell = start('a:1', 'b:1');
  tell('a:1', 'connected', 0);
  expect(tell('b:1', 'unreachable', 30_000)).toEqual([]);
  expect(tell('b:1', 'not-a-controller', 31_000)).toEqual(['controller-node-away']);
});
