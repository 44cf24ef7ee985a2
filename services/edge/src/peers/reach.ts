import { subjects, type Bus } from '@linkvet/bus';
import type { Port } from '@linkvet/events';
import { messageOf } from '@linkvet/telemetry';
import type { Session } from '../switch/session.ts';
import { Trouble } from '../trouble.ts';
import { PortOperations } from './port-operations.ts';

const ECHO_TIMEOUT_MS = 3_000;
const CALL_TIMEOUT_MS = 10_000;
const OPERATIONS = Object.getOwnPropertyNames(PortOperations.prototype).filter((name) => name !== 'constructor');
/** These wait for as long as their first argument says. */
const WAITING = ['awaitCarrierLoss', 'awaitUp'];

type Operations = Record<string, (...args: unknown[]) => Promise<unknown>>;
type Call = { operation: 'echo' } | { operation: string; port: number; args: unknown[] };
type Answer = { result: unknown } | { trouble: string };

async function echoes({ channel }: Session): Promise<boolean> {
  return channel.echo(ECHO_TIMEOUT_MS).then(
    () => true,
    () => false,
  );
}

async function perform(session: Session, call: Call): Promise<unknown> {
  if (!('port' in call)) return echoes(session);
  const operations: object = new PortOperations(session, call.port);
  if (!OPERATIONS.includes(call.operation)) throw new Trouble(`The other edge cannot ${call.operation}`);
  return (operations as Operations)[call.operation]?.(...call.args);
}

/**
 * Reaches a port on whichever edge holds its switch. These calls are steps within one observation, not events:
 * they are not stored, and when one fails the observation reports trouble.
 */
export class Reach {
  private readonly bus: Bus;
  private readonly sessions: ReadonlyMap<string, Session>;

  constructor(bus: Bus, sessions: ReadonlyMap<string, Session>) {
    this.bus = bus;
    this.sessions = sessions;
  }

  port({ dpid, port }: Port): PortOperations {
    const session = this.sessions.get(dpid);
    if (session) return new PortOperations(session, port);
    const remote: object = Object.fromEntries(
      OPERATIONS.map((operation) => [
        operation,
        (...args: unknown[]) => {
          const waitMs = WAITING.includes(operation) ? Number(args[0]) : 0;
          return this.call(dpid, { operation, port, args }, CALL_TIMEOUT_MS + waitMs);
        },
      ]),
    );
    return remote as PortOperations;
  }

  /** Whether a switch is connected to any edge, and answers. */
  async answers(dpid: string): Promise<boolean> {
    const session = this.sessions.get(dpid);
    if (session) return echoes(session);
    return (await this.call(dpid, { operation: 'echo' }, ECHO_TIMEOUT_MS + 500).catch(() => false)) === true;
  }

  /** Answers other edges' calls for as long as the session lasts. */
  serve(session: Session): void {
    if (this.bus.nats.isClosed()) return;
    const subscription = this.bus.nats.subscribe(subjects.peer(session.dpid), {
      callback: (error, request) => {
        if (error) return;
        const answer = Promise.resolve()
          .then(() => perform(session, request.json<Call>()))
          .then(
            (result): Answer => ({ result }),
            (failure: unknown): Answer => ({ trouble: messageOf(failure) }),
          );
        session.background(answer.then((body) => this.bus.isConnected && request.respond(JSON.stringify(body))));
      },
    });
    session.signal.addEventListener('abort', () => subscription.unsubscribe());
  }

  private async call(dpid: string, call: Call, timeout: number): Promise<unknown> {
    const unreachable = (): never => {
      throw new Trouble(`No edge answers for switch ${dpid}`);
    };
    // A call made during an outage would be delivered after it, when nobody waits for it any more.
    if (!this.bus.isConnected) unreachable();
    const reply = await this.bus.nats
      .request(subjects.peer(dpid), JSON.stringify(call), { timeout })
      .catch(unreachable);
    const answer = reply.json<Answer>();
    if ('trouble' in answer) throw new Trouble(answer.trouble);
    return answer.result;
  }
}
