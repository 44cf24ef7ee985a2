import { randomBytes, randomInt } from 'node:crypto';
import { endsOf, type Data, type Event, type LinkId, type Port, type ProbeRun, type Train } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import { formatMac } from '@linkvet/lldp';
import { THOROUGH } from '../discovery/crossings.ts';
import type { Traffic } from '../switch/counters.ts';
import { allFinished, failureOf } from '../wire/failure.ts';
import { crosses } from './crossing.ts';
import type { EndAt, LinkEnd } from './link-end.ts';
import { FULL_PROBE_BYTES, SMALL_PROBE_BYTES } from './probe-frame.ts';
import type { Copy, Launch, ProbeResult } from './probe-rules.ts';

const BOUNCES = { min: 4, max: 7 };
/** While this many links are being checked, bounces are most of a switch's load. A short train can only read slower. */
const UNDER_LOAD = { links: 24, bounces: { min: 2, max: 3 } };
const TRAIN_WAIT_MS = 250;
/** Two VLAN tags, or a frame check sequence, may come or go on an honest link. */
const SIZE_TOLERANCE_BYTES = 8;
const MAX_TTL_DROP = 255;

type Side = 0 | 1;

function describeTrain(
  from: Port,
  launch: Launch,
  nearEnd: ProbeResult | undefined,
  farEnd: ProbeResult | undefined,
): Train {
  const copiesAt = (end: ProbeResult | undefined): Copy[] =>
    end?.copies.filter(({ train }) => train === launch.train) ?? [];
  const [near, far] = [copiesAt(nearEnd), copiesAt(farEnd)];
  const drop = ({ ttl }: Copy): number => (ttl > 2 * launch.bounces ? MAX_TTL_DROP : 2 * launch.bounces - ttl);
  return {
    from,
    bounces: launch.bounces,
    sizeBytes: launch.sizeBytes,
    near: near.map(drop),
    far: far.map(drop),
    resized: [...near, ...far].filter(({ sizeBytes }) => Math.abs(sizeBytes - launch.sizeBytes) > SIZE_TOLERANCE_BYTES)
      .length,
    firstUs: near[0]?.afterUs ?? 0,
    lastUs: near.at(-1)?.afterUs ?? 0,
    controlRttUs: nearEnd?.controlRttUs ?? 0,
  };
}

/** The trains of one link, between arming its two ends and taking their rules away again. */
class Probing {
  hasReturned = false;
  private readonly link: LinkId;
  private readonly ends: [Port, Port];
  private readonly ports: [Pick<LinkEnd, keyof LinkEnd>, Pick<LinkEnd, keyof LinkEnd>];
  private readonly probe = formatMac(Buffer.concat([Buffer.of(0x06), randomBytes(5)]));
  private readonly launches: { side: Side; launch: Launch }[] = [];
  private readonly readCounters: boolean;
  /** The first look at a link, which most pass. A doubt is settled by longer runs. */
  private readonly isFirstLook: boolean;
  private readonly bounces: typeof BOUNCES;
  private trafficBefore: Traffic | undefined;
  private answerMs = 0;
  private sizeBytes = FULL_PROBE_BYTES;

  constructor(
    endAt: EndAt<keyof LinkEnd>,
    fabric: Pick<FabricView, 'links'>,
    link: LinkId,
    trains: number,
    readCounters: boolean,
  ) {
    this.link = link;
    this.ends = endsOf(link);
    this.ports = [endAt(this.ends[0]), endAt(this.ends[1])];
    this.readCounters = readCounters;
    this.isFirstLook = trains === 1 && !readCounters;
    this.bounces = this.isFirstLook && fabric.links.pendingCount > UNDER_LOAD.links ? UNDER_LOAD.bounces : BOUNCES;
  }

  async arm(): Promise<void> {
    const [a, b] = this.ports;
    const askedAt = performance.now();
    [this.trafficBefore] = await allFinished([
      this.traffic(),
      a.armProbe(this.probe, this.ends[1]),
      b.armProbe(this.probe, this.ends[0]),
    ]);
    this.answerMs = performance.now() - askedAt;
  }

  /** The side and the length are random, so that a relay cannot answer ahead of time. Gives a round trip's time. */
  async runTrain(): Promise<number | null> {
    const side = randomInt(2) as Side;
    const bounces = randomInt(this.bounces.min, this.bounces.max + 1);
    const launch = {
      probe: this.probe,
      train: this.launches.length,
      bounces,
      sizeBytes: this.sizeBytes,
      waitMs: TRAIN_WAIT_MS,
    };
    this.launches.push({ side, launch });
    const bounceUs = await this.ports[side].launchProbe(launch);
    if (bounceUs !== null) this.hasReturned = true;
    else this.sizeBytes = this.sizeBytes === FULL_PROBE_BYTES ? SMALL_PROBE_BYTES : FULL_PROBE_BYTES;
    return bounceUs;
  }

  async selfTest(): Promise<void> {
    await allFinished(this.ports.map((port) => port.selfTestProbe(this.probe)));
  }

  /** A run with an end that cannot be heard has no trains: half the copies would look like tampering. */
  async finish(): Promise<ProbeRun> {
    const enough = this.isFirstLook ? this.launches.reduce((sum, { launch }) => sum + launch.bounces, 0) : null;
    const finish = (port: Pick<LinkEnd, keyof LinkEnd>): Promise<ProbeResult | undefined> =>
      port.finishProbe(this.probe, this.readCounters, enough).catch((error: unknown) => void failureOf(error));
    const askedAt = performance.now();
    const [a, b, after] = await Promise.all([finish(this.ports[0]), finish(this.ports[1]), this.traffic()]);
    const before = this.trafficBefore;
    const trains = this.launches.map(({ side, launch }) =>
      describeTrain(this.ends[side], launch, side ? b : a, side ? a : b),
    );
    return {
      link: this.link,
      trains: a && b ? trains : [],
      ruleHits: typeof a?.ruleHits === 'number' && typeof b?.ruleHits === 'number' ? a.ruleHits + b.ruleHits : null,
      answerUs: Math.round(1000 * Math.max(this.answerMs, performance.now() - askedAt)),
      otherBytesPerSecond: before && after ? otherBytesPerSecond(before, after) : null,
    };
  }

  private async traffic(): Promise<Traffic | undefined> {
    return this.readCounters ? this.ports[0].readTraffic().catch((error: unknown) => void failureOf(error)) : undefined;
  }
}

function otherBytesPerSecond(before: Traffic, after: Traffic): number {
  // A probe that was still on the wire at either reading is not traffic.
  const bytes = Math.max(after.bytes - before.bytes - 4 * FULL_PROBE_BYTES, 0);
  return Math.round((1000 * bytes) / Math.max(after.readAt - before.readAt, 1));
}

export async function runProbe(
  endAt: EndAt<keyof LinkEnd>,
  fabric: Pick<FabricView, 'links'>,
  command: Event<'probe.requested'>,
): Promise<Data<'probe.observed'>> {
  const { link, attempt, ticket, trains, spare, reference: referenceLink, readCounters } = command.data;
  const probing = new Probing(endAt, fabric, link, trains, readCounters);
  const reference = referenceLink ? new Probing(endAt, fabric, referenceLink, trains, false) : undefined;
  let trouble: string | null = null;
  let discoveryCrosses: boolean | null = null;
  try {
    let referenceTrouble: string | undefined;
    const excuse = (error: unknown): void => void (referenceTrouble = failureOf(error));
    await allFinished([probing.arm(), reference?.arm().catch(excuse) ?? Promise.resolve()]);
    let lastUs: number | null = null;
    const wantsSpare = (sent: number): boolean =>
      spare !== undefined && sent < trains + spare.trains && lastUs !== null && lastUs > spare.aboveUs;
    for (let sent = 0; sent < trains || wantsSpare(sent); sent++) {
      lastUs = await probing.runTrain();
      if (!referenceTrouble) await reference?.runTrain().catch(excuse);
    }
    if (!probing.hasReturned) {
      const [a, b] = endsOf(link);
      const [, there, back] = await allFinished([
        probing.selfTest(),
        crosses(endAt, a, b, THOROUGH),
        crosses(endAt, b, a, THOROUGH),
      ]);
      discoveryCrosses = there && back;
    }
  } catch (error) {
    trouble = failureOf(error);
  }
  const [run, referenceRun = null] = await Promise.all([probing.finish(), reference?.finish()]);
  return { link, attempt, ticket, trouble, run, reference: referenceRun, discoveryCrosses };
}
