import { setTimeout as sleep } from 'node:timers/promises';
import type { BusClock } from '@linkvet/bus';
import { addRound, nextRoundAt, openInquiry, planRound, weighInquiry, type Inquiry } from '@linkvet/decider';
import { awaits, fenceAbove, LASTING_MS, latencyClassOf, verdictOf, type Finding } from '@linkvet/decider';
import { DEFAULT_RETIME_INTERVAL_MS, endsOf, runsUnder, type LinkId } from '@linkvet/events';
import type { FabricView, LinkRecord } from '@linkvet/fabric';
import type { Report } from '../switch/reporting.ts';
import type { Background } from '../wire/failure.ts';
import type { Probes } from './probes.ts';

const HELD_INTERVAL_MS = 600_000;
/** The links are gone through this many times in an interval, or less often if they are many. */
const SCANS = 100;
const SCAN_GAP_MS_PER_LINK = 0.5;
/** Round trips wander. A fence that followed every small change, down at once and up after a day, would fill the log. */
const NOTABLE_RATIO = 1.25;

interface Needs {
  /** The switches that this edge holds. */
  directory: { get(dpid: string): { readonly background: Background } | undefined };
  probes: Pick<Probes, 'time'>;
  fabric: FabricView;
  clock: Pick<BusClock, 'now'>;
  stopping: AbortSignal;
  report: Report;
}

interface Watch {
  /** By `performance.now()`. */
  dueAt: number;
  /** The best that the link has done since it was last about as fast as its figure. */
  best?: { bounceUs: number; since: number };
}

/** A trusted link may have become slow, and one that `latency` holds may have been repaired. */
function isWatched(link: LinkRecord): boolean {
  if (link.state === 'held') return verdictOf(link, 'latency')?.outcome === 'inconclusive';
  return link.state === 'verified' && !awaits(link, 'latency');
}

/** The verifier's fence, as far as the log shows it. Without one, any round trip is news. */
function fenceOf(link: LinkRecord, fabric: FabricView): number {
  const ofClass = fabric.baselines.get(latencyClassOf(link.link, fabric))?.fenceUs;
  const figure = fabric.latencies.of(link.link);
  const own =
    link.state === 'held'
      ? (verdictOf(link, 'latency')?.numbers.fenceUs ?? ofClass)
      : figure && fenceAbove(figure.bounceUs, fabric.policy);
  return own === undefined ? Number.MAX_SAFE_INTEGER : Math.max(own, ofClass ?? 0);
}

function isNotablySlower(oneUs: number, otherUs: number, { policy }: FabricView): boolean {
  return fenceAbove(oneUs, policy) > NOTABLE_RATIO * fenceAbove(otherUs, policy);
}

/**
 * Times links again unasked, the way that `latency` would, and reports only what that verifier would act on.
 * The verifier then gathers its own evidence.
 */
export class Retiming {
  private readonly needs: Needs;
  private readonly running = new Set<LinkId>();
  private watches = new Map<LinkId, Watch>();
  private scanAt = 0;

  constructor(needs: Needs) {
    this.needs = needs;
  }

  /** To be called every second or so. */
  startDue(now = performance.now()): void {
    const { fabric, directory } = this.needs;
    const { retimeIntervalMs = DEFAULT_RETIME_INTERVAL_MS } = fabric.policy;
    if (now < this.scanAt) return;
    const gapMs = Math.min(retimeIntervalMs, HELD_INTERVAL_MS) / SCANS;
    this.scanAt = now + Math.max(gapMs, SCAN_GAP_MS_PER_LINK * fabric.links.size);
    const known = this.watches;
    this.watches = new Map();
    for (const link of fabric.links.all()) {
      const holder = isWatched(link) && directory.get(endsOf(link.link)[0].dpid);
      if (!holder) continue;
      const intervalMs = link.state === 'held' ? Math.min(retimeIntervalMs, HELD_INTERVAL_MS) : retimeIntervalMs;
      // Links that came together are spread out.
      const watch = known.get(link.link) ?? { dueAt: now + (intervalMs * (1 + Math.random())) / 2 };
      this.watches.set(link.link, watch);
      const isDue = watch.dueAt <= now;
      watch.dueAt = Math.min(isDue ? Infinity : watch.dueAt, now + intervalMs);
      if (isDue) holder.background(this.retime(link.link, 'refresh'));
    }
  }

  async retime(id: LinkId, purpose: 'refresh' | 'shift'): Promise<void> {
    const { fabric } = this.needs;
    const link = fabric.links.get(id);
    if (!link || !isWatched(link) || !runsUnder(fabric.policy, 'latency') || this.running.has(id)) return;
    this.running.add(id);
    const concluded = await this.inquire(link, purpose).finally(() => this.running.delete(id));
    if (concluded) this.reportIfNews(link, ...concluded);
  }

  private async inquire(link: LinkRecord, purpose: Inquiry['purpose']): Promise<[Inquiry, Finding] | undefined> {
    const { probes, fabric, clock, stopping } = this.needs;
    const fenceUs = fenceOf(link, fabric);
    const isUnchanged = (): boolean => {
      const record = fabric.links.get(link.link);
      return record?.attempt === link.attempt && record.state === link.state && !stopping.aborted;
    };
    for (let inquiry = openInquiry(purpose, clock.now()); ;) {
      const round = await probes.time(planRound(link, inquiry, fenceUs, fabric), isUnchanged);
      if (!round || !isUnchanged()) return undefined;
      const now = clock.now();
      inquiry = addRound(inquiry, round, fenceUs, fabric, now);
      const finding = weighInquiry(inquiry, link, fenceUs, { fabric, now });
      if (finding) return [inquiry, finding];
      await sleep(Math.max(nextRoundAt(inquiry, link, fabric, now) - now, 0), undefined, { ref: false });
    }
  }

  private reportIfNews(link: LinkRecord, inquiry: Inquiry, { outcome, code }: Finding): void {
    const { bestUs, settled, startedAt, counted } = inquiry;
    if (bestUs === null) return;
    const beyondFence = code === 'too-slow';
    const report = ({ bounceUs, since }: NonNullable<Watch['best']>, otherBytes: number | null = null): void =>
      this.needs.report({
        type: 'timing.shifted',
        data: { link: link.link, bounceUs, since: Math.floor(since), settled, beyondFence, otherBytes },
      });
    const latest = { bounceUs: bestUs, since: counted?.at ?? startedAt };
    if (link.state === 'held') {
      if (outcome === 'pass' || (beyondFence && verdictOf(link, 'latency')?.code !== code)) report(latest);
    } else if (beyondFence) {
      report(latest, counted?.bytes);
    } else if (outcome === 'pass') {
      const news = this.improvesFigure(link.link, bestUs, settled) ? latest : this.lastingRise(link.link, latest);
      if (news) report(news);
    }
  }

  private improvesFigure(link: LinkId, bounceUs: number, settled: boolean): boolean {
    const { fabric } = this.needs;
    const figure = fabric.latencies.of(link);
    if (figure?.latencyClass !== latencyClassOf(link, fabric) || (settled && !figure.settled)) return true;
    return isNotablySlower(figure.bounceUs, bounceUs, fabric);
  }

  private lastingRise(link: LinkId, latest: NonNullable<Watch['best']>): Watch['best'] {
    const { fabric, clock } = this.needs;
    const [watch, figure] = [this.watches.get(link), fabric.latencies.of(link)];
    if (!watch || !figure) return undefined;
    const { since, bounceUs } = watch.best ?? latest;
    const best = { since, bounceUs: Math.min(bounceUs, latest.bounceUs) };
    const hasRisen = isNotablySlower(best.bounceUs, figure.bounceUs, fabric);
    const hasLasted = clock.now() - since > LASTING_MS;
    watch.best = hasRisen && !hasLasted ? best : undefined;
    return hasRisen && hasLasted ? best : undefined;
  }
}
