import { once } from 'node:events';
import { connect } from 'node:net';
import { linear, portId, ryuDiscoveryFrame } from '@linkvet/lab';
import { freePort } from '@linkvet/local-stack';
import { decode, encode, Framer, hello, output, Port, type Message } from '@linkvet/openflow';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { eventually, Trial } from '../harness/index.ts';

const network = linear(2);

describe('the edge', () => {
  let trial: Trial;
  let metrics: string;
  let attempt: string;
  const attemptNow = async () => (await trial.api.get(`/v1/links/${trial.lab.links()[0]}`)).attempt;

  beforeAll(async () => {
    metrics = `127.0.0.1:${await freePort()}`;
    trial = await Trial.start(network, { backend: 'simulator', flags: ['--metrics', metrics] });
    await trial.settle();
    attempt = await attemptNow();
  });
  afterAll(() => trial.close());
  afterEach(async () => expect([await trial.api.verified(), await attemptNow()]).toEqual([trial.lab.links(), attempt]));

  /** Sends bytes as a switch would, and gives what came back before the edge closed the connection. */
  async function talk(...chunks: Buffer[]): Promise<Message[]> {
    const socket = connect(Number(trial.linkvet.openflow.split(':')[1]), '127.0.0.1');
    const [framer, replies] = [new Framer(), [] as Message[]];
    socket.on('data', (chunk) => replies.push(...framer.push(chunk).map(decode)));
    socket.write(Buffer.concat(chunks));
    await once(socket, 'close');
    return replies;
  }

  const logged = (text: string) => eventually(() => expect(trial.linkvet.process.output.stderr).toContain(text));

  it('counts a malformed frame and drops it', async () => {
    await trial.lab.hosts.send(
      network.hostOn(1),
      Buffer.concat([Buffer.from('0180c200000e02000000000188cc', 'hex'), Buffer.alloc(46, 0xff)]),
    );
    await eventually(async () =>
      expect(await (await fetch(`http://${metrics}/metrics`)).text()).toMatch(/^linkvet_frames_malformed_total\S* 1$/m),
    );
    expect(await trial.api.alerts()).toEqual([]);
  });

  it('accuses a port of a tagged forgery, but not of a doubly tagged one, which the fabric may have carried there', async () => {
    const [forger, innocent] = [network.hostOn(1), network.hostOn(2)];
    const forged = ryuDiscoveryFrame(forger.mac, network.toward(1, 2));
    const tagged = (tags: number) =>
      Buffer.concat([forged.subarray(0, 12), Buffer.from('81000005'.repeat(tags), 'hex'), forged.subarray(12)]);
    await trial.lab.tables.addFlows(2, [
      { instructions: [{ type: 'apply-actions', actions: [output(Port.CONTROLLER)] }] },
    ]);
    await trial.lab.hosts.send(innocent, tagged(2));
    await trial.lab.hosts.send(forger, tagged(1));
    await eventually(async () => expect(await trial.blocked()).toContain(portId(forger.port)));
    expect(await trial.api.alerts()).toMatchObject([forger.port]);
  });

  it('closes only the connection that sent a malformed message, and says why', async () => {
    await talk(encode(hello(), 1), Buffer.from('0400000300000000', 'hex'));
    await logged('malformed OpenFlow message: message claims 3 bytes');
  });

  it('answers a switch with no common version with hello-failed', async () => {
    const replies = await talk(encode({ type: 'hello', version: 6, versions: [1, 6] }, 1));
    expect(replies.at(-1)).toMatchObject({ type: 'error', errorType: 0, code: 0 });
    await logged('protocols=OpenFlow13');
  });

  it('closes a connection that does not begin with a hello', async () => {
    await talk(encode({ type: 'barrier-reply' }, 1));
    await logged('the first message is not a hello');
  });
});
