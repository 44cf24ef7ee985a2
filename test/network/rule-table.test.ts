import { flowMod } from '@linkvet/openflow';
import { linear } from '@linkvet/lab';
import { expect, it, onTestFinished } from 'vitest';
import { Trial } from '../harness/index.ts';

it('keeps its rules in the table that --rule-table names, although table 0 would take them', async () => {
  const network = linear(4);
  for (const dpid of [3, 4]) network.addSwitch(dpid, { quirks: { firstTable: 100 } });
  const trial = await Trial.start(network, { backend: 'simulator', connect: false, flags: ['--rule-table', '100'] });
  onTestFinished(() => trial.close());
  const onward = flowMod({ instructions: [{ type: 'goto-table', tableId: 100 }] });
  for (const dpid of [1, 2]) await trial.lab.tables.ask(dpid, [onward]);
  await trial.lab.connect(trial.linkvet.openflow);

  await trial.expectUnharmed();
  for (const dpid of network.switches.keys()) {
    const own = (await trial.lab.tables.flows(dpid)).filter(({ cookie }) => cookie !== onward.cookie);
    expect([...new Set(own.map(({ tableId }) => tableId))]).toEqual([100]);
  }
});
