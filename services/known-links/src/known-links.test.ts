import { arbiter } from '@linkvet/arbiter';
import { deriveId, inventoryEvents, linkId, type CablingPlan } from '@linkvet/events';
import { dpid, port, Scene } from '@linkvet/scene';
import { describe, expect, it } from 'vitest';
import { knownLinks } from './index.ts';

const [a, b, c] = [port(1, 1), port(2, 1), port(3, 1)];
const link = linkId(a, b);
const start = (strict = false) => new Scene([arbiter, knownLinks], { verifiers: ['known-links'], strict });
const byName: CablingPlan['links'] = [
  { a: { switch: 'spine', port: 'swp1' }, b: { switch: 'leaf', port: 1 }, kind: 'direct' },
];

function importPlan(scene: Scene, plan: CablingPlan, skip = -1) {
  inventoryEvents(plan, deriveId('import'), 'test').forEach(
    ({ type, data }, index) => index === skip || scene.emit(type, data),
  );
}

describe('known-links', () => {
  it.each([
    ['listed', [link], true, 'verified'],
    ['unlisted', [], false, 'verified'],
    ['not-in-inventory', [], true, 'rejected'],
    ['miscabled', [linkId(a, c)], false, 'rejected'],
  ])('finds a link %s', (code, inventory, strict, state) => {
    const scene = start(strict);
    scene.setInventory(inventory);
    scene.sight(a, b);
    expect([scene.verdictOn(link, 'known-links')?.code, scene.stateOf(link)]).toEqual([code, state]);
    expect(scene.all('alert.raised')).toMatchObject(state === 'rejected' ? [b] : []);
  });

  it('applies an import to a live link at once', () => {
    const scene = start();
    scene.sight(a, b);
    scene.setInventory([linkId(a, c)]);
    expect(scene.stateOf(link)).toBe('rejected');
  });

  it('resolves names through the map and through what switches report', () => {
    const scene = start(true);
    scene.connect(2, 'leaf');
    importPlan(scene, { switches: [{ name: 'spine', dpid: dpid(1) }], links: byName });
    expect(scene.stateOf(scene.sight(a, b))).toBe('verified');
  });

  it('lets a name that two switches report vouch for neither', () => {
    const scene = start(true);
    scene.connect(2, 'leaf');
    scene.connect(3, 'leaf');
    importPlan(scene, { switches: [{ name: 'spine', dpid: dpid(1) }], links: byName });
    expect(scene.verdictOn(scene.sight(a, b), 'known-links')?.code).toBe('not-in-inventory');
  });

  it('keeps the old inventory when a part of the new one is missing', () => {
    const scene = start();
    scene.setInventory([link]);
    importPlan(scene, { switches: [], links: byName }, 0);
    expect(scene.fabric.inventory.listing(link).status).toBe('listed');
  });
});
