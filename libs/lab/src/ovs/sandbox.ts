import { execFile, spawn, type ChildProcess, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { SEARCH_PATH } from './availability.ts';

export const RUN_FOLDER = '/run/openvswitch';
const COMMAND_TIMEOUT_MS = 120_000;

/** Only these variables go in: a caller's OVS_RUNDIR or NODE_OPTIONS must not steer the lab's programs. */
const ENVIRONMENT = { PATH: SEARCH_PATH, OVS_RUNDIR: RUN_FOLDER, OVS_LOGDIR: RUN_FOLDER, OVS_DBDIR: RUN_FOLDER };

/** Otherwise every interface would send neighbour discovery of its own. */
export const SILENCE_IPV6 = '[ ! -d /proc/sys/net/ipv6 ] || echo 1 > /proc/sys/net/ipv6/conf/all/disable_ipv6';

const FIRST_PROCESS = `set -e
${SILENCE_IPV6}
mount -t tmpfs -o mode=0700,size=512m lab /run
mkdir ${RUN_FOLDER}
echo ready
read -r _`;

/**
 * Network, mount and process namespaces with a /run of their own. Their first process waits for its input to close,
 * which happens however the caller ends. The kernel then removes every process, interface and file in them.
 */
export class Sandbox {
  readonly #holder: ChildProcessWithoutNullStreams;
  readonly #ended: Promise<unknown>;

  private constructor(holder: ChildProcessWithoutNullStreams) {
    this.#holder = holder;
    this.#ended = once(holder, 'exit');
  }

  static async open(): Promise<Sandbox> {
    const namespaces = ['--net', '--pid', '--mount-proc', '--fork', '--kill-child'];
    // Detached, so that Ctrl-C reaches the caller alone, which can then close the lab in good order.
    const holder = spawn('unshare', [...namespaces, 'sh', '-c', FIRST_PROCESS], { env: ENVIRONMENT, detached: true });
    const sandbox = new Sandbox(holder);
    const isReady = await Promise.race([
      once(holder.stdout, 'data').then(() => true),
      sandbox.#ended.then(() => false),
    ]);
    if (!isReady) throw new Error(`Could not make the lab's namespaces: ${(await text(holder.stderr)).trim()}`);
    return sandbox;
  }

  get networkNamespace(): string {
    return `/proc/${this.#holder.pid}/ns/net`;
  }

  /** Where the caller finds a file of the sandbox. */
  pathFromOutside(path: string): string {
    return `/proc/${this.#holder.pid}/root${path}`;
  }

  run(argv: readonly string[], input = ''): Promise<string> {
    return new Promise((resolve, reject) => {
      const options = { env: ENVIRONMENT, timeout: COMMAND_TIMEOUT_MS };
      const child = execFile('nsenter', this.#enter(argv, this.networkNamespace), options, (error, stdout, stderr) => {
        if (!error) return resolve(stdout);
        const cause = stderr.trim() || `ended with ${error.signal ?? error.code}`;
        reject(new Error(`${argv.join(' ').slice(0, 200)}: ${cause}`));
      });
      // A program that ends without reading says why through its exit status.
      child.stdin?.on('error', () => undefined).end(input);
    });
  }

  spawn(argv: readonly string[]): ChildProcessWithoutNullStreams {
    return spawn('nsenter', this.#enter(argv, this.networkNamespace), { env: ENVIRONMENT, detached: true });
  }

  /** Starts Node with a message channel. It ends with the sandbox, whichever network it is in. */
  spawnNode(nodeArguments: readonly string[], networkNamespace: string): ChildProcess {
    return spawn('nsenter', this.#enter([process.execPath, ...nodeArguments], networkNamespace), {
      env: ENVIRONMENT,
      detached: true,
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      serialization: 'advanced',
    });
  }

  async close(): Promise<void> {
    this.#holder.stdin.destroy();
    await this.#ended;
  }

  #enter(argv: readonly string[], networkNamespace: string): string[] {
    const folder = `/proc/${this.#holder.pid}/ns`;
    return [`--net=${networkNamespace}`, `--mount=${folder}/mnt`, `--pid=${folder}/pid_for_children`, '--', ...argv];
  }
}
