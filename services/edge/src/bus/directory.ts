import type { Port } from '@linkvet/events';
import type { Claimant } from '../guard/gate.ts';
import { LinkEnd, type Instruments } from '../measure/link-end.ts';
import type { Channel } from '../wire/channel.ts';
import { OperationFailed, type Background } from '../wire/failure.ts';
import type { Call, Peers } from './peers.ts';

const ECHO_TIMEOUT_MS = 3_000;
const OPERATIONS = Object.getOwnPropertyNames(LinkEnd.prototype).filter((name) => name !== 'constructor');

type Operations = Record<string, (...args: unknown[]) => Promise<unknown>>;

export interface HeldSwitch {
  readonly dpid: string;
  readonly channel: Pick<Channel, 'echo' | 'signal'>;
  readonly instruments: Instruments;
  readonly background: Background;
  /** Whether the guarded controller sent this discovery frame out of a port. */
  claimFrame(port: number, frame: string, isTruncated: boolean, entered: string): boolean;
}

function echoes({ channel }: HeldSwitch): Promise<boolean> {
  return channel.echo(ECHO_TIMEOUT_MS).then(
    () => true,
    () => false,
  );
}

function perform(held: HeldSwitch, { operation, port, args = [] }: Call): unknown {
  if (port === undefined) return echoes(held);
  if (operation === 'claimGuardedFrame')
    return held.claimFrame(port, String(args[0]), args[1] === true, String(args[2]));
  if (!OPERATIONS.includes(operation)) throw new OperationFailed(`The other edge cannot ${operation}`);
  const end: object = new LinkEnd(held.instruments, { dpid: held.dpid, port });
  return (end as Operations)[operation]?.(...args);
}

/** The switches that this edge holds, and the way to a port of any switch, here or on another edge. */
export class Directory<Held extends HeldSwitch = HeldSwitch> {
  private readonly peers: Peers;
  private readonly held = new Map<string, Held>();

  constructor(peers: Peers) {
    this.peers = peers;
  }

  get size(): number {
    return this.held.size;
  }

  get(dpid: string): Held | undefined {
    return this.held.get(dpid);
  }

  all(): Held[] {
    return [...this.held.values()];
  }

  /** For as long as its connection lasts. */
  add(held: Held): void {
    const { dpid, channel, background } = held;
    this.held.set(dpid, held);
    this.peers.serve(dpid, (call) => perform(held, call), background, channel.signal);
    channel.signal.addEventListener('abort', () => this.held.delete(dpid));
  }

  readonly endAt = (port: Port): LinkEnd => {
    const held = this.held.get(port.dpid);
    return held ? new LinkEnd(held.instruments, port) : this.peers.proxy(port.dpid, port.port, OPERATIONS);
  };

  readonly claimantAt = ({ dpid, port }: Port): Claimant => {
    const held = this.held.get(dpid);
    if (held) return { here: (...args) => held.claimFrame(port, ...args) };
    return { elsewhere: (...args) => this.peers.call(dpid, { operation: 'claimGuardedFrame', port, args }) };
  };

  /** Whether a switch is connected to any edge, and answers. */
  async answers(dpid: string): Promise<boolean> {
    const held = this.held.get(dpid);
    if (held) return echoes(held);
    return (await this.peers.call(dpid, { operation: 'echo' }, ECHO_TIMEOUT_MS + 500).catch(() => false)) === true;
  }
}
