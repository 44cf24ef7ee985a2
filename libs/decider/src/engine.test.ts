import { DEFAULT_POLICY } from '@linkvet/events';
import { Scene } from '@linkvet/scene';
import { describe, expect, it } from 'vitest';
import { RULES_VERSION, type Decider } from './decider.ts';

/** Counts requests aloud, and says 0 a second after the last. */
const counter: Decider<{ count: number; wakeAt: number | null }> = {
  name: 'counter',
  service: 'hmac',
  on: {
    'rotation.requested': {
      keys: () => ['key'],
      decide(state, { at }) {
        const count = (state?.count ?? 0) + 1;
        return { state: { count, wakeAt: at + 1_000 }, events: [{ type: 'key.rotated', data: { epoch: count } }] };
      },
    },
  },
  wake: (state) => ({ state, events: [{ type: 'key.rotated', data: { epoch: 0 } }] }),
};

const request = (scene: Scene) => scene.emit('rotation.requested', { actor: 'ops' });
const said = (scene: Scene) => scene.all('key.rotated').map(({ epoch }) => epoch);
const adopt = (scene: Scene, rulesVersion: number) =>
  scene.emit('policy.set', { policy: DEFAULT_POLICY, actor: 'test', rulesVersion });

describe('the engine', () => {
  it.each([RULES_VERSION - 1, RULES_VERSION + 1])('decides nothing while the log is under rules %i', (version) => {
    const scene = new Scene([counter]);
    adopt(scene, version);
    request(scene);
    expect(said(scene)).toEqual([]);
  });

  it('drops every state and timer where its rules take over', () => {
    const scene = new Scene([counter]);
    request(scene);
    adopt(scene, RULES_VERSION - 1);
    adopt(scene, RULES_VERSION);
    scene.wait(1_000);
    request(scene);
    expect(said(scene)).toEqual([1, 1]);
  });

  it('keeps them through a new policy under the same rules', () => {
    const scene = new Scene([counter]);
    request(scene);
    adopt(scene, RULES_VERSION);
    scene.wait(1_000);
    request(scene);
    expect(said(scene)).toEqual([1, 0, 2]);
  });
});
