import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { freePort } from '@linkvet/local-stack';
import { expect } from 'vitest';
import { eventually, lacksOpenVswitch } from '../harness/index.ts';

const APPLICATION = fileURLToPath(new URL('learning_switch.py', import.meta.url));

/** For `describe.skipIf`. In CI, os-ken must run. */
export const lacksOsKen =
  lacksOpenVswitch || (!process.env.CI && spawnSync('sh', ['-c', 'command -v osken-manager']).status !== 0);

interface OsKenState {
  switches: number;
  /** Those that it has seen both ways. */
  links: string[];
  /** Since it started, even one way or for a moment. */
  everLinked: string[];
  /** The source addresses that the learning switch has met. */
  sources: string[];
  roles: number[];
  errors: [type: number, code: number][];
  discoveryFrames: number;
}

/** Real os-ken with its own link discovery and a learning switch. */
export class OsKen {
  private child: ChildProcess | undefined;

  /** It has its address, but does not run yet. */
  static async reserve(): Promise<OsKen> {
    return new OsKen(await freePort(), await freePort());
  }

  private constructor(
    readonly port: number,
    private readonly httpPort: number,
  ) {}

  get address(): string {
    return `127.0.0.1:${this.port}`;
  }

  async start(): Promise<void> {
    const listen = ['--ofp-listen-host', '127.0.0.1', '--ofp-tcp-listen-port', String(this.port)];
    const env = { ...process.env, HTTP_PORT: String(this.httpPort), PYTHONDONTWRITEBYTECODE: '1' };
    this.child = spawn('osken-manager', ['--observe-links', ...listen, APPLICATION], { env, stdio: 'ignore' });
    await eventually(() => this.ask());
  }

  /** Has it do something on its switches, if `order` is given. */
  async ask(order: '' | 'wipe' | 'master' | 'divert' = ''): Promise<OsKenState> {
    return (await fetch(`http://127.0.0.1:${this.httpPort}/${order}`)).json() as Promise<OsKenState>;
  }

  async shows(expected: Partial<OsKenState>): Promise<void> {
    await eventually(async () => expect(await this.ask()).toMatchObject(expected));
  }

  signal(signal: 'SIGSTOP' | 'SIGCONT'): void {
    this.child?.kill(signal);
  }

  async stop(): Promise<void> {
    if (this.child?.kill('SIGKILL')) await once(this.child, 'exit');
  }
}
