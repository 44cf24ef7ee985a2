import type { Duplex } from 'node:stream';
import { decode, describeError, encode, Framer, hello, type Message } from '@linkvet/openflow';

const ANSWER_TIMEOUT_MS = 60_000;

/** Sends requests over a switch's console and closes it. Gives the replies once all is done, or throws a refusal. */
export async function exchange(console: Duplex, requests: readonly Message[]): Promise<Message[]> {
  const timer = setTimeout(() => console.destroy(new Error('The switch did not answer the lab')), ANSWER_TIMEOUT_MS);
  const framer = new Framer();
  const replies: Message[] = [];
  try {
    const messages: Message[] = [hello(), ...requests, { type: 'barrier-request' }];
    console.write(Buffer.concat(messages.map((message, xid) => encode(message, xid))));
    for await (const chunk of console as AsyncIterable<Buffer>) {
      for (const reply of framer.push(chunk).map(decode)) {
        if (reply.type === 'error') throw new Error(`The switch refused the lab's request: ${describeError(reply)}`);
        if (reply.type === 'barrier-reply') return replies;
        replies.push(reply);
      }
    }
    throw new Error('The switch closed its console');
  } finally {
    clearTimeout(timer);
    console.destroy();
  }
}
