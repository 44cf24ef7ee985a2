import { createWire } from '../hosts/wire.ts';
import type { Host } from '../network.ts';
import { IpStack } from './ip-stack.ts';
import type { Attachment, Medium } from './medium.ts';
import { fitsCable, type SimPort } from './port.ts';

export class SimHost implements Attachment {
  isLit = true;
  arrivingPerSecond = 0;
  readonly wire: ReturnType<typeof createWire>;
  readonly ipStack: IpStack | undefined;

  constructor({ mac, ip }: Host, port: SimPort, medium: Medium) {
    this.wire = createWire((frame) => fitsCable(frame) && medium.carry(port, frame));
    this.ipStack = ip === undefined ? undefined : new IpStack(this.wire, mac, ip);
  }

  receive(frame: Buffer): void {
    this.wire.deliver(frame);
  }
}
