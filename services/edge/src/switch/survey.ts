import { isDeepStrictEqual } from 'node:util';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Abilities } from '@linkvet/events';
import type { FabricView } from '@linkvet/fabric';
import type { Channel } from '../wire/channel.ts';
import { ignoreFailure } from '../wire/failure.ts';
import { portsToCount, type Counters } from './counters.ts';
import type { InBand } from './in-band.ts';
import type { Markers, Returned } from './markers.ts';
import { portMod } from './port.ts';
import type { Ports } from './ports.ts';
import { RecentLeast } from './recent-least.ts';
import type { Report } from './reporting.ts';
import type { RuleAbilities, RuleTable } from './rule-table.ts';
import { SteadyFigure } from './steady-figure.ts';

const MARKERS = 8;
const LOST_MARKERS_TO_STOP = 3;
/** A marker that waited this long behind a listing says nothing of the control channel. */
const NOTABLE_LISTING_MS = 100;
/** Software switches have answered by then, and the whole survey is one event. */
const QUICK_COUNTERS_MS = 200;
/** A switch is busiest when it has just connected, so the first survey is soon repeated. So is one that found a fault. */
const REPEAT_MS = { soon: 4_000, usual: 60_000 };

/** Switches that connected together would otherwise be surveyed together, and each would time the others' markers. */
function about(ms: number): number {
  return ms * (0.5 + Math.random());
}

interface Needs {
  dpid: string;
  table: Pick<RuleTable, 'abilities' | 'isSound' | 'isContradicted' | 'search'>;
  inBand: Pick<InBand, 'learn'>;
  channel: Pick<Channel, 'confirm' | 'busyMs' | 'signal'>;
  ports: Pick<Ports, 'all' | 'limitExceeded'>;
  markers: Pick<Markers, 'send' | 'sendThroughTables' | 'sample' | 'source' | 'lost'>;
  counters: Pick<Counters, 'readFresh' | 'noteLag'>;
  fabric: Pick<FabricView, 'policy'>;
  pace: { readonly slowdown: number; readonly isBusy: boolean };
  report: Report;
}

/** Only a large change is worth an event. To have a figure at all, or to lose it, is one. */
function steadyTime(by: number, cautious: 'longer' | 'shorter'): SteadyFigure<number | null> {
  return new SteadyFigure({
    differs: (before, now) =>
      before === null || now === null
        ? before !== now
        : Math.abs(now - before) > by && Math.max(before, now) > 3 * Math.min(before, now),
    isCautious: (before, now) => before === null || now === null || now > before === (cautious === 'longer'),
  });
}

/** Learns what one switch can do, without disturbing it, and keeps that fresh. */
export class Survey {
  /** Undefined until the first survey is far enough along. */
  abilities: Abilities | undefined;
  private readonly needs: Needs;
  private reported: Abilities | undefined;
  private readonly figures = {
    // It is taken off what probes measure.
    delayUs: steadyTime(2_000, 'shorter'),
    jitterUs: steadyTime(10_000, 'longer'),
    counterLagMs: steadyTime(200, 'longer'),
    loss: new SteadyFigure<number>({
      differs: (before, now) => before > 0 !== now > 0,
      isCautious: (_, now) => now > 0,
    }),
  };
  private dueAt = 0;
  private markersLost = 0;
  private readonly least = { delayUs: new RecentLeast(), jitterUs: new RecentLeast() };

  constructor(needs: Needs) {
    this.needs = needs;
  }

  /** A lost marker or a refused rule brings the next survey forward. */
  async runIfDue(): Promise<void> {
    const { markers, table, ports, pace } = this.needs;
    if (ports.limitExceeded !== this.abilities?.portLimit) this.update();
    const isContradicted = markers.lost !== this.markersLost || table.isContradicted;
    // While many links are checked, a survey that can wait would only add to the load and then measure that.
    const graceMs = pace.isBusy && this.isSound ? pace.slowdown * REPEAT_MS.usual : 0;
    if (this.dueAt === Infinity || (performance.now() < this.dueAt + graceMs && !isContradicted)) return;
    const isFirst = !this.abilities;
    this.dueAt = Infinity;
    try {
      await this.run();
    } finally {
      this.dueAt =
        performance.now() + (this.isSound && !isFirst ? about(pace.slowdown * REPEAT_MS.usual) : REPEAT_MS.soon);
      this.markersLost = markers.lost;
    }
  }

  /** For when the log may have missed it. */
  reportAgain(): void {
    this.reported = undefined;
    this.update();
  }

  /** Also for a change that needs no survey to be known. */
  update(change: Partial<Abilities> = {}): void {
    const { dpid, ports, channel, report } = this.needs;
    if (!this.abilities || channel.signal.aborted) return;
    const limited = ports.all().map(({ ref, limits }) => ({ port: ref.port, limits }));
    this.abilities = { ...this.abilities, ...change, ports: limited.filter(({ limits }) => limits.length > 0) };
    this.abilities.portLimit = ports.limitExceeded;
    const steady = this.steadied(this.abilities, performance.now());
    if (isDeepStrictEqual(this.reported, steady)) return;
    this.reported = { ...steady, delayUs: this.figures.delayUs.inPassing(this.abilities.delayUs) };
    report({ type: 'abilities.learned', data: { dpid, ...this.reported } });
  }

  private get isSound(): boolean {
    const { packetIn, counters } = this.abilities ?? {};
    return this.needs.table.isSound && (packetIn === 'whole' || packetIn === 'unknown') && counters !== 'still';
  }

  private steadied(abilities: Abilities, now: number): Abilities {
    const { delayUs, jitterUs, counterLagMs, loss } = this.figures;
    return {
      ...abilities,
      delayUs: delayUs.after(abilities.delayUs, now),
      jitterUs: jitterUs.after(abilities.jitterUs, now),
      counterLagMs: counterLagMs.after(abilities.counterLagMs, now),
      loss: loss.after(abilities.loss, now),
    };
  }

  private async run(): Promise<void> {
    const { table, inBand, markers, ports } = this.needs;
    const port = ports.all().find(({ status, limits }) => status === 'up' && !limits.includes('no-receive'));
    if (table.isContradicted || (this.abilities && !table.isSound)) await table.search({ markers, port });
    const found = await this.tryMessages();
    const { counters = 'unknown', counterLagMs = null } = this.abilities ?? {};
    this.abilities = { counters, counterLagMs, ports: [], ...table.abilities, ...found };
    const counting = found.packetOut === 'accepted' ? this.tryCounters() : Promise.resolve({});
    this.update(await Promise.race([counting, sleep(QUICK_COUNTERS_MS, {}, { ref: false })]));
    this.update(await counting);
    if (this.abilities.counters !== 'unknown') this.needs.counters.noteLag(this.abilities.counterLagMs);
    await inBand.learn();
  }

  private async tryMessages(): Promise<Omit<Abilities, keyof RuleAbilities | 'counters' | 'counterLagMs' | 'ports'>> {
    const { channel, markers, ports, fabric } = this.needs;
    // With an empty mask, a Port-Mod changes nothing. Monitor mode does not send even that.
    const port = fabric.policy.monitor ? undefined : ports.all().find(({ status }) => status === 'up');
    const idle = port ? [{ ...portMod(port, 0), mask: 0 }] : [];
    const [noPacketOut, noMarker, noPortMod] = await channel.confirm([
      { ...markers.sample, actions: [] },
      markers.sample,
      ...idle,
    ]);

    const results: (Returned | undefined)[] = [];
    const hasGivenUp = (): boolean => results.length >= LOST_MARKERS_TO_STOP && !results.some(Boolean);
    for (let sent = 0; !noMarker && sent < MARKERS && !hasGivenUp(); sent++) {
      const { busyMs } = channel;
      const result = await markers.send();
      if (sent === MARKERS - 1 || channel.busyMs - busyMs < NOTABLE_LISTING_MS) results.push(result);
    }
    const returned = results.filter((each) => each !== undefined);
    const times = returned.map(({ tookUs }) => tookUs);
    const spreadUs = times.length > 0 ? Math.max(...times) - Math.min(...times) : null;
    const condition = returned.find((each) => each.condition !== 'whole')?.condition ?? returned[0]?.condition;
    return {
      packetOut: noPacketOut && noMarker ? 'refused' : 'accepted',
      packetIn: noMarker ? 'unknown' : (condition ?? 'lost'),
      delayUs: this.least.delayUs.after(times.length > 0 ? Math.min(...times) : null),
      jitterUs: this.least.jitterUs.after(spreadUs),
      loss: results.length > 0 ? 1 - returned.length / results.length : 0,
      portMod: port ? (noPortMod ? 'refused' : 'accepted') : (this.abilities?.portMod ?? 'unknown'),
    };
  }

  /** The second reading starts just after the switch has refreshed its counters, and so waits out a whole period. */
  private async tryCounters(): Promise<Partial<Abilities>> {
    const { ports, counters } = this.needs;
    const chosen = portsToCount(ports.all());
    const changes = chosen.map((port) => port.changes).join();
    if (chosen.length === 0) return {};
    try {
      const second = (await counters.readFresh(chosen)) && (await counters.readFresh(chosen));
      if (second) return { counters: 'counting', counterLagMs: second.lagMs };
      return changes === chosen.map((port) => port.changes).join() ? { counters: 'still', counterLagMs: null } : {};
    } catch (error) {
      ignoreFailure(error);
      return changes === chosen.map((port) => port.changes).join() ? { counters: 'absent', counterLagMs: null } : {};
    }
  }
}
