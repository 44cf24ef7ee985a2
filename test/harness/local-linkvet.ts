import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '@linkvet/local-stack';
import { ApiClient, TOKEN } from './api-client.ts';
import { launch, LINKVET, runCli, type Launched } from './cli.ts';
import { eventually } from './until.ts';

/** `linkvet up` as a user runs it: the built program, on real NATS and Postgres. */
export class LocalLinkvet {
  readonly api: ApiClient;
  process!: Launched;

  static async start(flags: string[] = [], env: Record<string, string> = {}, build = LINKVET): Promise<LocalLinkvet> {
    const folder = await mkdtemp(join(tmpdir(), 'linkvet-test-'));
    const linkvet = new LocalLinkvet(
      folder,
      `127.0.0.1:${await freePort()}`,
      `127.0.0.1:${await freePort()}`,
      env,
      build,
    );
    await linkvet.up(flags).catch(async (error) => {
      await linkvet.close();
      throw error;
    });
    return linkvet;
  }

  private constructor(
    /** For the test's own files too. */
    readonly folder: string,
    readonly openflow: string,
    readonly http: string,
    private readonly env: Record<string, string>,
    private readonly build: string,
  ) {
    this.api = new ApiClient(http);
  }

  get data(): string {
    return join(this.folder, 'data');
  }

  /** Starts it, or starts it again on the same data and addresses. */
  async up(flags: string[] = [], prefix: readonly string[] = []): Promise<void> {
    const args = ['up', '--data', this.data, '--openflow', this.openflow, '--http', this.http, ...flags];
    const { child, output } = (this.process = launch(args, { LINKVET_TOKEN: TOKEN, ...this.env }, prefix, this.build));
    await eventually(() => child.exitCode ?? this.api.get('/readyz'));
    if (child.exitCode !== null) throw new Error(`linkvet up exited with ${child.exitCode}: ${output.stderr}`);
  }

  /** Gives the exit code. */
  stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
    this.process.child.kill(signal);
    return this.process.exited;
  }

  /** Runs a command on this system's data, with `--json`. */
  async cli(...args: string[]) {
    const result = await runCli([...args, '--data', this.data, '--json'], { LINKVET_TOKEN: TOKEN, ...this.env });
    if (!result.stdout.trim()) throw new Error(`linkvet ${args.join(' ')} printed nothing: ${result.stderr}`);
    return { ...result, json: JSON.parse(result.stdout) };
  }

  async close(): Promise<void> {
    await this.stop();
    // After a kill, or a stop that ran out of time, Postgres is still writing its last checkpoint.
    await rm(this.folder, { recursive: true, force: true, maxRetries: 10, retryDelay: 500 });
  }
}
