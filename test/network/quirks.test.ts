import { Network, type Quirks } from '@linkvet/lab';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, Trial } from '../harness/index.ts';

/** Both switches of a link have the shortcoming. The link is verified, or held for the reason given. */
const CASES: [Quirks, string?][] = [
  [{}],
  [{ noGroups: true, noMeters: true }],
  [{ neverSetsLive: true }],
  [{ packetInMaxBytes: 128 }],
  [{ dropsFramesAfterConnectMs: 700 }],
  [{ neverAnswers: ['desc-request', 'group-features-request'] }],
  [{ refusesPortMod: true }],
  [{ refusesDecTtl: true }],
  [{ neverAnswers: ['flow-stats-request'] }, 'flow-audit: Switch'],
  [{ neverAnswers: ['port-stats-request'] }],
];

const network = new Network();
const cables = CASES.map(([quirks], index) => {
  const [a, b] = [2 * index + 1, 2 * index + 2].map((number) => network.addSwitch(number, { quirks }).dpid);
  return network.addCable(a!, b!);
});
const [truncating, old] = [
  network.addSwitch(101, { quirks: { packetInMaxBytes: 64 } }),
  network.addSwitch(102, { quirks: { onlyOpenFlow10: true } }),
];
const truncated = network.addCable(1, truncating.dpid);
network.addCable(1, old.dpid);

describe('switches that fall short', () => {
  let trial: Trial;
  beforeAll(async () => void (trial = await Trial.start(network, { backend: 'simulator' })));
  afterAll(() => trial.close());

  it.each(CASES.map(([quirks, cause], index) => ({ quirks, cause, index })))('$quirks', async ({ cause, index }) => {
    await eventually(async () => {
      const { reasons } = await trial.reaches(trial.lab.linkOf(cables[index]!), cause ? 'held' : 'verified');
      expect(reasons.map(({ verifier, message }) => `${verifier}: ${message}`).join()).toMatch(cause ?? /^$/);
    });
  });

  it('hold a link whose frames they cut too short to read', async () => {
    const { reasons } = await trial.reaches(trial.lab.linkOf(truncated), 'held');
    expect(reasons).toMatchObject([{ verifier: 'bidirectional', message: expect.stringContaining('truncates') }]);
  });

  it('are told what to set if they speak no OpenFlow 1.3', () =>
    eventually(() => expect(trial.linkvet.process.output.stderr).toContain('protocols=OpenFlow13')));

  it('are never accused', async () => {
    expect([await trial.api.alerts(), await trial.api.blocks()]).toEqual([[], []]);
    await trial.audit();
  });
});
