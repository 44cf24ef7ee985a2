import { once } from 'node:events';
import { createServer, type AddressInfo, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import {
  decode,
  encode,
  Framer,
  hello,
  output,
  packetOut,
  xidOf,
  type Message,
  type MessageOf,
  type MessageType,
  type PortDesc,
} from '@linkvet/openflow';
import { dpidOf, type Dpid, type Port, type SwitchRef } from '../port.ts';

interface Session {
  readonly socket: Socket;
  readonly heard: { xid: number; message: Message }[];
  readonly barriers: Map<number, () => void>;
}

/** The least of a controller with which the lab can be tested. It remembers all that it hears. */
export class TestController {
  readonly sessions = new Map<Dpid, Session>();
  readonly hellos: MessageOf<'hello'>[] = [];
  readonly #sockets = new Set<Socket>();
  readonly #server: Server;
  /** Far above the ids that Open vSwitch gives its hellos. */
  #lastXid = 2 ** 31;

  private constructor(tls: TlsOptions | undefined) {
    const accept = (socket: Socket): void => this.#accept(socket);
    this.#server = tls ? createTlsServer(tls, accept) : createServer(accept);
  }

  static async listen({ tls, port = 0 }: { tls?: TlsOptions; port?: number } = {}): Promise<TestController> {
    const controller = new TestController(tls);
    await once(controller.#server.listen({ host: '127.0.0.1', port, backlog: 2048 }), 'listening');
    return controller;
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  get address(): string {
    return `127.0.0.1:${this.port}`;
  }

  /** Gives the replies and errors that the requests drew before the barrier that follows them. */
  async ask(at: SwitchRef, ...requests: Message[]): Promise<Message[]> {
    const { socket, heard, barriers } = this.#session(at);
    const [requestXid, barrierXid] = [++this.#lastXid, ++this.#lastXid];
    const raw = requests.map((request) => encode(request, requestXid));
    socket.write(Buffer.concat([...raw, encode({ type: 'barrier-request' }, barrierXid)]));
    await new Promise<void>((resolve) => barriers.set(barrierXid, resolve));
    return heard.filter(({ xid }) => xid === requestXid).map(({ message }) => message);
  }

  async sendOut({ dpid, port }: Port, ...frames: Buffer[]): Promise<void> {
    await this.ask(dpid, ...frames.map((frame) => packetOut([output(port)], frame)));
  }

  heard<Type extends MessageType>(at: SwitchRef, type: Type): MessageOf<Type>[] {
    const messages = this.#session(at).heard.map(({ message }) => message);
    return messages.filter((message): message is MessageOf<Type> => message.type === type);
  }

  framesFrom({ dpid, port }: Port): Buffer[] {
    return this.heard(dpid, 'packet-in').flatMap(({ match, data }) => (match.inPort === port ? [data] : []));
  }

  /** What the switch last said of the port by itself. */
  statusOf({ dpid, port }: Port): PortDesc | undefined {
    return this.heard(dpid, 'port-status').findLast(({ desc }) => desc.port === port)?.desc;
  }

  async describe({ dpid, port }: Port): Promise<PortDesc | undefined> {
    const pieces = await this.ask(dpid, { type: 'port-desc-request' });
    return pieces
      .flatMap((piece) => (piece.type === 'port-desc-reply' ? piece.entries : []))
      .find((desc) => desc.port === port);
  }

  async close(): Promise<void> {
    for (const socket of this.#sockets) socket.destroy();
    await once(this.#server.close(), 'close');
  }

  #session(at: SwitchRef): Session {
    const session = this.sessions.get(dpidOf(at));
    if (!session) throw new Error(`Switch ${dpidOf(at)} is not connected`);
    return session;
  }

  #accept(socket: Socket): void {
    const session: Session = { socket, heard: [], barriers: new Map() };
    const framer = new Framer();
    this.#sockets.add(socket.setNoDelay(true).on('error', () => socket.destroy()));
    socket.write(Buffer.concat([encode(hello(), 0), encode({ type: 'features-request' }, 0)]));
    socket.on('data', (chunk) => framer.push(chunk).forEach((raw) => this.#hear(session, xidOf(raw), decode(raw))));
  }

  #hear(session: Session, xid: number, message: Message): void {
    session.heard.push({ xid, message });
    if (message.type === 'hello') this.hellos.push(message);
    if (message.type === 'echo-request') session.socket.write(encode({ ...message, type: 'echo-reply' }, xid));
    if (message.type === 'barrier-reply') session.barriers.get(xid)?.();
    if (message.type !== 'features-reply') return;
    this.sessions.set(message.dpid, session);
    session.socket.on('close', () => this.sessions.get(message.dpid) === session && this.sessions.delete(message.dpid));
  }
}
