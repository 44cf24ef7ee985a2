import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { dpidOf, type SwitchRef } from '@linkvet/lab';
import {
  decode,
  encode,
  Framer,
  hello,
  xidOf,
  type Message,
  type MessageOf,
  type MessageType,
} from '@linkvet/openflow';

const FIRST_BARRIER_XID = 0xb000_0000;

/** The controller's end of one switch's connection. It remembers all that it hears. */
export class Conversation {
  readonly heard: { xid: number; message: Message }[] = [];
  private readonly barriers = new Map<number, () => void>();

  constructor(readonly socket: Socket) {}

  hear(raw: Buffer): Message {
    const [xid, message] = [xidOf(raw), decode(raw)];
    if (message.type === 'echo-request') this.socket.write(encode({ ...message, type: 'echo-reply' }, xid));
    else if (this.barriers.has(xid)) this.barriers.get(xid)!();
    else this.heard.push({ xid, message });
    return message;
  }

  /** Sends the requests under `xid`, and gives what came back under it before the reply to a barrier. */
  async ask(requests: (Message | Buffer)[], xid = 1): Promise<Message[]> {
    const [start, barrierXid] = [this.heard.length, FIRST_BARRIER_XID + this.barriers.size];
    const raw = requests.map((request) => (Buffer.isBuffer(request) ? request : encode(request, xid)));
    this.socket.write(Buffer.concat([...raw, encode({ type: 'barrier-request' }, barrierXid)]));
    await new Promise<void>((resolve) => this.barriers.set(barrierXid, resolve));
    return this.heard.slice(start).flatMap((each) => (each.xid === xid ? each.message : []));
  }

  all<Type extends MessageType>(type: Type): MessageOf<Type>[] {
    return this.heard
      .map(({ message }) => message)
      .filter((message): message is MessageOf<Type> => message.type === type);
  }

  framesFrom(port: number): Buffer[] {
    return this.all('packet-in').flatMap(({ match, data }) => (match.inPort === port ? [data] : []));
  }
}

/** A controller that says only what a test tells it to. */
export class ScriptedController {
  private readonly conversations = new Map<string, Conversation>();
  private readonly server = createServer((socket) => this.accept(socket));

  async listen(): Promise<number> {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    return (this.server.address() as AddressInfo).port;
  }

  at(ref: SwitchRef): Conversation {
    const conversation = this.conversations.get(dpidOf(ref));
    if (!conversation) throw new Error(`Switch ${dpidOf(ref)} is not connected`);
    return conversation;
  }

  forgetHeard(): void {
    for (const { heard } of this.conversations.values()) heard.length = 0;
  }

  close(): void {
    this.server.close();
  }

  crash(): void {
    this.close();
    for (const { socket } of this.conversations.values()) socket.destroy();
  }

  private accept(socket: Socket): void {
    const [conversation, framer] = [new Conversation(socket), new Framer()];
    socket.setNoDelay(true).on('error', () => socket.destroy());
    socket.write(Buffer.concat([encode(hello(), 0), encode({ type: 'features-request' }, 0)]));
    socket.on('data', (chunk: Buffer) => {
      for (const message of framer.push(chunk).map((raw) => conversation.hear(raw)))
        if (message.type === 'features-reply') this.conversations.set(message.dpid, conversation);
    });
  }
}
