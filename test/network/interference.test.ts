import { setTimeout as sleep } from 'node:timers/promises';
import { linear, type Lab, type Port } from '@linkvet/lab';
import { expect, it, onTestFinished } from 'vitest';
import { eventually, Trial } from '../harness/index.ts';

/** A link that is found in place is kept shut for longer than this. */
const INTO_THE_FLAP_MS = 150;

const INTERFERENCES: [string, (lab: Lab, near: Port, far: Port) => Promise<unknown>][] = [
  ['brings the shut port up', (lab, near) => lab.unshut(near)],
  ['bounces the far port', (lab, _near, far) => lab.shut(far).then(() => lab.unshut(far))],
];

it.each(INTERFERENCES)('a flap counts for nothing when an operator %s during it', async (_name, interfere) => {
  const network = linear(2);
  const trial = await Trial.start(network, { backend: 'simulator' });
  onTestFinished(() => trial.close());
  const { lab } = trial;
  const { a, b } = network.cables[0]!;
  const shutEnd = async () => (!(await lab.isAdminUp(a)) ? a : !(await lab.isAdminUp(b)) ? b : undefined);

  const state = async () => (await trial.api.links())[0]?.state;
  const isDecided = async () => ['verified', 'rejected'].includes((await state()) ?? '');

  // Twice, since it takes two flaps to reject a link. One that is too brief to catch proves it.
  for (let flaps = 0; flaps < 2; flaps++) {
    await eventually(async () => expect((await shutEnd()) ?? (await isDecided())).toBeTruthy());
    await sleep(INTO_THE_FLAP_MS);
    const near = await shutEnd();
    if (!near) continue;
    await interfere(lab, near, near === a ? b : a);
    await eventually(async () => expect(await lab.isAdminUp(near)).toBe(true));
  }
  await eventually(async () => expect(await isDecided()).toBe(true));
  expect(await trial.api.links()).toMatchObject([{ state: 'verified', flapped: true }]);
});
