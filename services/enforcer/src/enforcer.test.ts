import { arbiter } from '@linkvet/arbiter';
import { linkId, type Data, type Policy, type Port } from '@linkvet/events';
import { flood } from '@linkvet/flood';
import { port, Scene } from '@linkvet/scene';
import { describe, expect, it } from 'vitest';
import { enforcer } from './index.ts';

const [host, trunk, peer] = [port(1, 9), port(1, 1), port(2, 1)];
const start = (policy: Partial<Policy> = {}) => new Scene([arbiter, enforcer, flood], policy);
const wanted = (scene: Scene) => scene.fabric.switches.get(host.dpid)!.rules!;

function accuse(scene: Scene, entered: Port, offence: Data<'alert.raised'>['offence'] = 'forgery') {
  scene.emit('alert.raised', { ...entered, verifier: 'hmac', link: null, code: 'test', message: '', offence }, 'hmac');
}

describe('the enforcer', () => {
  it('traps LLDP and BDDP below the priority of a block, or drops them in quiet discovery', () => {
    const described = (scene: Scene) =>
      wanted(scene).rules.map(({ ethType, action, priority }) => [ethType, action, priority]);
    expect(described(start())).toEqual([
      [0x88cc, 'controller', 65534],
      [0x8942, 'controller', 65534],
    ]);
    expect(described(start({ discovery: 'quiet' }))).toEqual([
      [0x88cc, 'drop', 65533],
      [0x8942, 'drop', 65533],
    ]);
  });

  it.each([
    ['discovery', [0x88cc, 0x8942]],
    ['port', [null]],
  ] as const)('blocks with the %s policy', (block, ethTypes) => {
    const scene = start({ block });
    accuse(scene, host);
    const rules = wanted(scene).rules.filter(({ purpose }) => purpose === 'block');
    expect(rules).toMatchObject(ethTypes.map((ethType) => ({ ethType, inPort: 9, action: 'drop', priority: 65535 })));
  });

  it('lets a block expire, and doubles the next up to the limit', () => {
    const scene = start({ blockMaxDurationMs: 200_000 });
    for (const durationMs of [60_000, 120_000, 200_000]) {
      accuse(scene, host);
      accuse(scene, host);
      expect(wanted(scene).blocks).toMatchObject([{ expiresAt: scene.now + durationMs }]);
      scene.wait(durationMs);
      expect(wanted(scene).blocks).toEqual([]);
    }
    scene.wait(200_000);
    accuse(scene, host);
    expect(wanted(scene).blocks).toMatchObject([{ expiresAt: scene.now + 60_000 }]);
  });

  it.each(['flood', 'forgery', 'fake-link'] as const)(
    'never blocks a real link for %s, even while its switch is away',
    (offence) => {
      const scene = start();
      scene.bringUp(trunk, peer);
      accuse(scene, trunk, offence);
      scene.disconnect(2);
      accuse(scene, trunk, offence);
      expect(wanted(scene).blocks).toEqual([]);
    },
  );

  it('blocks a port of the inventory only for a flood', () => {
    const scene = start();
    scene.setInventory([linkId(trunk, peer)]);
    accuse(scene, trunk, 'fake-link');
    expect(wanted(scene).blocks).toEqual([]);
    accuse(scene, trunk, 'flood');
    expect(wanted(scene).blocks).toHaveLength(1);
  });

  it('blocks nothing in monitor mode, and lifts what it had', () => {
    const scene = start();
    accuse(scene, host);
    scene.setPolicy({ monitor: true });
    accuse(scene, trunk);
    expect(wanted(scene).blocks).toEqual([]);
  });

  it('lifts a block for an operator, and that of a fake link on recabling', () => {
    const scene = start();
    accuse(scene, host);
    scene.say(scene.sight(peer, trunk), 'port-flap', 'fail', [trunk]);
    expect(wanted(scene).blocks.map((block) => block.port)).toEqual([9, 1]);
    scene.setPort(trunk, 'no-carrier');
    scene.setPort(host, 'no-carrier');
    expect(wanted(scene).blocks.map((block) => block.port)).toEqual([9]);
    scene.emit('unblock.requested', { blocked: host, actor: 'ops' });
    expect(wanted(scene).blocks).toEqual([]);
  });

  it('asks again until the switch confirms, and after a reconnect', () => {
    const scene = start();
    accuse(scene, host);
    const { revision } = wanted(scene);
    scene.wait(5_000);
    expect(wanted(scene).revision).toBe(revision + 1);
    scene.emit('rules.confirmed', {
      dpid: host.dpid,
      revision: revision + 1,
      trouble: null,
      blocks: wanted(scene).blocks,
    });
    scene.wait(30_000);
    expect(wanted(scene).revision).toBe(revision + 1);
    scene.connect(1);
    expect(wanted(scene)).toMatchObject({ revision: revision + 2, blocks: [{ port: 9 }] });
  });
});

describe('flood', () => {
  it.each([
    [99, 0, 1_000, false],
    [99, 0, 1, false],
    [130, 40, 1_000, false],
    [100, 0, 2, true],
    [50_000, 1, 1_000, true],
  ])('judges %i frames, %i of them expected, in %i ms', (received, expected, roundMs, isFlood) => {
    const scene = start();
    scene.emit('frames.counted', { entered: host, received, expected, shed: received, roundMs });
    expect(wanted(scene).blocks).toMatchObject(isFlood ? [{ port: 9, verifier: 'flood' }] : []);
  });
});
