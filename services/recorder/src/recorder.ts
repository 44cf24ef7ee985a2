import { pause, Presence, randomId, StreamLost, type Bus } from '@linkvet/bus';
import { PARTITIONS } from '@linkvet/decider';
import { brokenBy, trimBus, type Running } from '@linkvet/runtime';
import { Database, LogWriter, Overtaken, readHead, Sealer } from '@linkvet/store';
import { messageOf } from '@linkvet/telemetry';
import type { Keyring } from '@linkvet/token';
import { measureStreams } from './gauges.ts';
import { Progress } from './progress.ts';
import { joinStream, restoreInventory } from './restart.ts';
import { keepPruned, type Retention } from './retention.ts';
import { transcribe } from './transcribe.ts';

const QUERY_TIMEOUT_MS = 30_000;
const RETRY_MS = 250;
const STANDBY_POLL_MS = 500;
const TRIM_INTERVAL_MS = 15_000;

export interface RecorderOptions {
  bus: Bus;
  /** The database must have been migrated. Until it is, the recorder waits. */
  databaseUrl: string;
  keyring: Keyring;
  retention?: Retention;
  /** Whether other recorders may run beside this one. */
  replicated: boolean;
}

export interface RunningRecorder extends Running {
  /**
   * Resolves once message `sequence` is in Postgres, and a replaced stream has its inventory back.
   * It waits for as long as Postgres is down.
   */
  recorded(sequence: number): Promise<void>;
}

class Recorder implements RunningRecorder {
  readonly broken: Promise<Error>;
  private readonly bus: Bus;
  private readonly database: Database;
  private readonly sealer: Sealer;
  private readonly progress = new Progress();
  private readonly firstReady = new Progress();
  private readonly stopping = new AbortController();
  private readonly working: Promise<unknown>;
  /** Ends when this replica's role changes, or the bus may have. Each term starts from the head in Postgres. */
  private term = new AbortController();
  private presence: Presence | undefined;
  private leads = true;
  private ready = false;
  private failing = false;

  constructor({ bus, databaseUrl, keyring, retention, replicated }: RecorderOptions) {
    this.bus = bus;
    this.database = new Database(databaseUrl, { queryTimeoutMs: QUERY_TIMEOUT_MS });
    this.sealer = new Sealer(keyring);
    this.working = this.work(replicated);
    this.broken = brokenBy(this.working);
    void this.keepTrimmed();
    if (retention) void keepPruned(bus, retention, this.sealer, () => this.leads && this.ready, this.stopping.signal);
  }

  isReady(): boolean {
    return this.ready && this.bus.isConnected;
  }

  async recorded(sequence: number): Promise<void> {
    await Promise.all([this.firstReady.reached(1), this.progress.reached(sequence)]);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    this.term.abort();
    await this.working.catch(() => undefined);
  }

  private async work(replicated: boolean): Promise<void> {
    const unlisten = this.bus.onReconnect(() => this.term.abort());
    const unwatch = this.bus.telemetry.metrics.onScrape(() => measureStreams(this.bus, this.progress));
    try {
      if (replicated) this.presence = await Presence.join(this.bus, 'recorder', randomId(), () => this.elect());
      this.elect();
      while (!this.stopping.signal.aborted) await this.serveTerm();
    } finally {
      this.ready = false;
      this.stopping.abort();
      unlisten();
      unwatch();
      this.presence?.leave();
      await this.database.close();
    }
  }

  /** Only saves wasted work. Two that both lead cannot harm the log, since each append names the head it extends. */
  private elect(): void {
    const leads = !this.presence || this.presence.members[0] === this.presence.self;
    this.bus.telemetry.metrics.partitions.set({ service: 'recorder' }, leads ? PARTITIONS : 0);
    if (leads !== this.leads) this.term.abort();
    this.leads = leads;
  }

  private async serveTerm(): Promise<void> {
    const term = (this.term = new AbortController());
    try {
      await (this.leads ? this.record(term) : this.standBy(term.signal));
    } catch (error) {
      if (error instanceof StreamLost) throw error;
      if (!(error instanceof Overtaken) && !term.signal.aborted) this.hold(error);
      await pause(RETRY_MS, this.stopping.signal);
    } finally {
      term.abort();
    }
  }

  private async record({ signal }: AbortController): Promise<void> {
    const writer = await LogWriter.open(this.database, this.sealer);
    if (!writer.foundSealed && !this.failing) {
      const cause = 'it was altered, or the master secret has changed';
      this.bus.telemetry.log.error({ position: writer.head.position, cause }, 'the head of the log has no valid seal');
    }
    await joinStream(this.bus, writer);
    const end = await this.bus.head();
    this.progress.advance(writer.head.sequence);
    const copying = transcribe(this.bus, writer, signal, () => this.progress.advance(writer.head.sequence));
    const unlessOver = (step: Promise<unknown>): Promise<unknown> =>
      Promise.race([step, copying.then(() => signal.throwIfAborted())]);

    await unlessOver(this.progress.reached(end));
    const { lostInventory } = writer;
    if (lostInventory) {
      await unlessOver(restoreInventory(this.bus, lostInventory, signal).then((last) => this.progress.reached(last)));
    }
    this.becomeReady();
    await copying;
  }

  private async standBy(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const { streamId, sequence } = await readHead(this.database);
      if (streamId === this.bus.streamId) this.progress.advance(sequence);
      this.becomeReady();
      await pause(STANDBY_POLL_MS, signal);
    }
  }

  private hold(error: unknown): void {
    if (!this.failing)
      this.bus.telemetry.log.warn({ cause: messageOf(error) }, 'cannot record; events wait on the bus');
    this.failing = true;
    this.ready = false;
  }

  private becomeReady(): void {
    if (this.failing) this.bus.telemetry.log.info('recording again, and caught up');
    this.failing = false;
    this.ready = true;
    this.firstReady.advance(1);
  }

  private async keepTrimmed(): Promise<void> {
    for (;;) {
      await pause(TRIM_INTERVAL_MS, this.stopping.signal);
      if (this.stopping.signal.aborted) return;
      if (!this.leads) continue;
      await trimBus(this.bus, this.progress.sequence).catch((error: unknown) =>
        this.bus.telemetry.log.debug({ cause: messageOf(error) }, 'could not trim the bus'),
      );
    }
  }
}

/** Appends every event on the bus to Postgres, once. It does not wait for Postgres to be up. */
export function startRecorder(options: RecorderOptions): Promise<RunningRecorder> {
  return Promise.resolve(new Recorder(options));
}
