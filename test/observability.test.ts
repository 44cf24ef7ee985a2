import { linear, linkId } from '@linkvet/lab';
import { freePort } from '@linkvet/local-stack';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { eventually, launch, lineage, runCli, scrape, startOtlpReceiver, statusOf, Trial } from './harness/index.ts';

describe('linkvet up, with a relay among three real links', () => {
  const network = linear(4);
  const [near, far] = [network.hostOn(1), network.hostOn(4)];
  const fake = linkId(near.port, far.port);
  let receiver: Awaited<ReturnType<typeof startOtlpReceiver>>;
  let metrics: string;
  let trial: Trial;

  beforeAll(async () => {
    receiver = await startOtlpReceiver();
    metrics = `127.0.0.1:${await freePort()}`;
    const env = { ...receiver.env, LINKVET_METRICS: metrics, LINKVET_SWEEP_INTERVAL: '1s' };
    trial = await Trial.start(network, { backend: 'simulator', env });
    await trial.settle();
    await trial.lab.attacks.relay(near, far);
    await trial.reaches(fake, 'rejected');
  });
  afterAll(async () => {
    await trial?.close();
    receiver.close();
  });

  const rejection = () =>
    eventually(() => {
      const span = receiver.spans.find(({ attributes }) => attributes['linkvet.state'] === 'rejected');
      expect(span?.attributes['linkvet.link']).toBe(fake);
      return span!;
    });

  it('follows the link in one trace from its Packet-In to the confirmed flow-mod', async () => {
    const { traceId } = await rejection();
    await eventually(() => {
      const spans = receiver.spans.filter((span) => span.traceId === traceId);
      const confirmation = spans.find(({ name }) => name === 'rules.confirmed')!;
      const path = lineage(confirmation, spans).map(({ name }) => name);
      expect(path[0]).toBe('frame.seen');
      expect(path.slice(-4)).toEqual(['verdict.issued', 'alert.raised', 'rules.requested', 'rules.confirmed']);
      expect(spans.filter((span) => lineage(span, spans)[0]!.name !== 'frame.seen')).toEqual([]);
      expect(spans.map(({ attributes }) => attributes['linkvet.service'])).toEqual(
        expect.arrayContaining(['edge', 'hmac', 'bidirectional', 'latency', 'port-flap', 'flow-audit', 'enforcer']),
      );
    });
    expect([...receiver.paths]).toEqual(['/v1/traces']);
    expect(Object.keys(receiver.spans[0]!.attributes)).not.toContain('process.command_args');
  });

  it('logs the rejection and its alert under that trace', async () => {
    const { traceId } = await rejection();
    await eventually(() => {
      const lines = trial.linkvet.process.output.stderr.trim().split('\n');
      expect(lines.map((line) => JSON.parse(line))).toEqual(
        expect.arrayContaining([
          expect.objectContaining({ level: 'info', msg: 'link rejected', link: fake, trace_id: traceId }),
          expect.objectContaining({ level: 'info', msg: 'alert', link: fake, trace_id: traceId }),
        ]),
      );
    });
  });

  it('serves the metrics of both threads, with no dpid in a label', async () => {
    await eventually(async () =>
      expect(await scrape(metrics)).toMatchObject({
        linkvet_ready: 1,
        linkvet_connected_switches: 4,
        linkvet_recorder_lag_messages: 0,
        'linkvet_links{state="verified"}': 3,
        'linkvet_decisions_total{state="verified"}': 3,
        'linkvet_decisions_total{state="rejected"}': 1,
        'linkvet_time_to_decision_seconds_count{state="rejected"}': 1,
        'linkvet_verdicts_total{verifier="port-flap",outcome="pass"}': 3,
      }),
    );
    const samples = await scrape(metrics);
    expect(samples['linkvet_stream_fill_ratio{stream="LINKVET"}']).toBeGreaterThan(0);
    expect(samples.process_start_time_seconds).toBeGreaterThan(0);
    expect(Object.keys(samples).join()).not.toMatch(/[0-9a-f]{16}/);
  });

  it('does not count again what it reads again after a crash', async () => {
    await trial.lab.disconnect();
    await eventually(async () => expect(await trial.api.verified()).toEqual([]));
    await trial.linkvet.stop('SIGKILL');
    await trial.linkvet.up();
    expect(await scrape(metrics)).toMatchObject({
      'linkvet_links{state="down"}': 3,
      'linkvet_decisions_total{state="verified"}': 0,
      'linkvet_verdicts_total{verifier="port-flap",outcome="pass"}': 0,
    });
  });
});

describe('a service that cannot reach NATS', () => {
  it('is alive but not ready, keeps its port from another, and stops cleanly', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    const args = ['run', 'latency', '--metrics', address, '--nats-url', `nats://127.0.0.1:${await freePort()}`];
    const { child, exited } = launch(args);
    try {
      expect(await eventually(() => statusOf(address, '/healthz'))).toBe(200);
      expect(await statusOf(address, '/readyz')).toBe(503);
      expect(await statusOf(address, '/other')).toBe(404);
      expect(await scrape(address)).toMatchObject({ linkvet_ready: 0 });
      expect(await runCli(args)).toMatchObject({ code: 2, stderr: expect.stringContaining('the port is in use') });
    } finally {
      child.kill();
    }
    expect(await exited).toBe(0);
  });
});
