import { flowMod, output, Port, type Action, type Instruction } from '@linkvet/openflow';
import { onTestFinished, vi } from 'vitest';
import { ethernetFrame, EtherType } from '../frames.ts';
import type { Lab } from '../lab.ts';
import type { Network } from '../network.ts';
import { canRunOpenVswitch } from '../ovs/availability.ts';
import { startLab } from '../start-lab.ts';
import { TestController } from './controller.ts';

const availability = canRunOpenVswitch();
if (!availability.ok) console.warn(`The tests on Open vSwitch are skipped: ${availability.reason}`);

export const BACKENDS = [
  { backend: 'simulator', canRun: true },
  { backend: 'open-vswitch', canRun: availability.ok },
] as const;

export function eventually<Result>(check: () => Result | Promise<Result>): Promise<Result> {
  return vi.waitFor(check, { timeout: 30_000, interval: 10 });
}

export function apply(...actions: Action[]): Instruction[] {
  return [{ type: 'apply-actions', actions }];
}

export function labelled(label: string, sizeBytes = 60): Buffer {
  return ethernetFrame(
    '02:aa:00:00:00:01',
    '02:aa:00:00:00:02',
    EtherType.EXPERIMENT,
    Buffer.alloc(sizeBytes - 14, label),
  );
}

export async function listen(...options: Parameters<typeof TestController.listen>): Promise<TestController> {
  const controller = await TestController.listen(...options);
  onTestFinished(() => controller.close());
  return controller;
}

/** A lab, closed after the test, whose managed switches send each unmatched frame to one controller. */
export async function bench(backend: Lab['kind'], network: Network): Promise<{ lab: Lab; controller: TestController }> {
  const controller = await listen();
  const lab = await startLab(network, { backend });
  onTestFinished(() => lab.close());
  await lab.connect(controller.address);
  const tableMiss = flowMod({ instructions: apply(output(Port.CONTROLLER)) });
  for (const { dpid, unmanaged } of network.switches.values()) {
    if (!unmanaged) await eventually(() => controller.ask(dpid, tableMiss));
  }
  return { lab, controller };
}
