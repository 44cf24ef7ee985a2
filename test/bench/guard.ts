import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { encode, errorMessage, Framer, hello, NO_BUFFER, typeOf, xidOf, type Message } from '@linkvet/openflow';
import { median } from 'simple-statistics';
import { startLinkvet, startOsKen } from './contestants.ts';
import { inTurn, rounded, spread, type Row } from './figures.ts';

const RATE_MESSAGES = 200_000;
const FRAME = Buffer.concat([Buffer.from('02000000000202000000000188b5', 'hex'), Buffer.alloc(46, 0xbe)]);
const PACKET_IN = encode(
  {
    type: 'packet-in',
    bufferId: NO_BUFFER,
    totalLength: FRAME.length,
    reason: 'no-match',
    tableId: 0,
    cookie: 0n,
    match: { inPort: 1 },
    data: FRAME,
  },
  0,
);
const PORT = { port: 1, mac: '02:00:00:00:00:09', name: 'p1', config: 0, state: 4 };
const SPEEDS = {
  currentFeatures: 0,
  advertisedFeatures: 0,
  supportedFeatures: 0,
  peerFeatures: 0,
  currentSpeedKbps: 0,
  maxSpeedKbps: 0,
};
const REPLIES: Partial<Record<Message['type'], Message>> = {
  'features-request': {
    type: 'features-reply',
    dpid: '0000000000000001',
    bufferCount: 0,
    tableCount: 1,
    auxiliaryId: 0,
    capabilities: 0,
  },
  'port-desc-request': { type: 'port-desc-reply', entries: [{ ...PORT, ...SPEEDS }] },
  'flow-stats-request': errorMessage('bad-request', 'bad-multipart'),
  'desc-request': errorMessage('bad-request', 'bad-multipart'),
  'group-features-request': errorMessage('bad-request', 'bad-multipart'),
  'barrier-request': { type: 'barrier-reply' },
  'echo-request': { type: 'echo-reply', data: Buffer.alloc(0) },
};

/** Just enough of a switch to send Packet-Ins and count the answers, so that it is not what limits the rate. */
class LoadSwitch {
  private onAnswers: (count: number) => void = () => undefined;

  constructor(readonly socket: Socket) {
    const framer = new Framer();
    socket.setNoDelay().write(encode(hello(), 0));
    socket.on('data', (chunk) => {
      let answers = 0;
      for (const raw of framer.push(chunk)) {
        const reply = REPLIES[typeOf(raw)];
        if (reply) socket.write(encode(reply, xidOf(raw)));
        else if (raw.subarray(-FRAME.length).equals(FRAME)) answers++;
      }
      if (answers > 0) this.onAnswers(answers);
    });
  }

  /** Keeps `window` Packet-Ins outstanding until `count` are answered. Gives the milliseconds that took. */
  exchange(count: number, window: number): Promise<number> {
    return new Promise((resolve) => {
      const start = performance.now();
      let [sent, answered] = [0, 0];
      this.onAnswers = (answers) => {
        if ((answered += answers) >= count) return resolve(performance.now() - start);
        const more = Math.min(window - (sent - answered), count - sent);
        sent += more;
        if (more > 0) this.socket.write(Buffer.concat(Array(more).fill(PACKET_IN)));
      };
      this.onAnswers(0);
    });
  }
}

async function measure(isGuarded: boolean) {
  const osKen = await startOsKen();
  const linkvet = isGuarded ? await startLinkvet(['--guard', osKen.openflow]) : undefined;
  const socket = connect(Number((linkvet ?? osKen).openflow.split(':')[1]), '127.0.0.1');
  try {
    await once(socket, 'connect');
    const load = new LoadSwitch(socket);
    await sleep(1_500);
    await load.exchange(5_000, 64);
    // Long enough to span several of the spells in which os-ken runs fast or slow.
    const perSecond = (1_000 * RATE_MESSAGES) / (await load.exchange(RATE_MESSAGES, 128));
    const timesMs = [];
    while (timesMs.length < 2_000) timesMs.push(await load.exchange(1, 1));
    return { perSecond, timesMs };
  } finally {
    socket.destroy();
    await Promise.all([linkvet?.close(), osKen.close()]);
  }
}

export async function guarding(): Promise<Row[]> {
  const [guarded, alone] = (
    await inTurn(
      () => measure(true),
      () => measure(false),
    )
  ).map((runs) => ({
    rates: runs.map(({ perSecond }) => perSecond),
    timesMs: runs.flatMap(({ timesMs }) => timesMs),
  }));
  const ratio = median(guarded!.rates) / median(alone!.rates);
  const addedMs = median(guarded!.timesMs) - median(alone!.timesMs);
  return [
    {
      measure: 'Asynchronous Message Processing Rate: guard mode',
      figure: `${spread(guarded!.rates, '/s')}: ${rounded(ratio)} x`,
      reference: spread(alone!.rates, '/s'),
      target: 'at least 0.9 x',
      met: ratio >= 0.9,
    },
    {
      measure: 'Asynchronous Message Processing Time: guard mode',
      figure: `${spread(guarded!.timesMs, 'ms')}: ${rounded(addedMs)} ms added`,
      reference: spread(alone!.timesMs, 'ms'),
      target: 'at most 0.5 ms added',
      met: addedMs <= 0.5,
    },
  ];
}
