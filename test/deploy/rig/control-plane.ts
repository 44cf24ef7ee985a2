import { spawn, type ChildProcess } from 'node:child_process';
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '@linkvet/local-stack';
import { eventually } from '../../harness/until.ts';
import { PROGRAMS, ROOT, run, type Manifest } from './tools.ts';

const LOOPBACK = '127.0.0.1';
/** Those that turn workloads into pods. */
const CONTROLLERS = 'deployment,replicaset,statefulset,job,serviceaccount,garbagecollector';

const flags = (values: Record<string, string | number>) =>
  Object.entries(values).map(([name, value]) => `--${name}=${value}`);

/** Kubernetes' own API server and controllers, on loopback. It has no node, so pods are admitted and never start. */
export class ControlPlane {
  private readonly servers: { child: ChildProcess; ended: Promise<unknown>; log: string }[] = [];
  private readonly kubeconfig: string;

  static async start(): Promise<ControlPlane> {
    const plane = new ControlPlane(await mkdtemp(join(tmpdir(), 'linkvet-test-')));
    await plane.startServers().catch(async (cause) => {
      await plane.close();
      throw new Error(plane.servers.map(({ log }) => log).join('\n'), { cause });
    });
    return plane;
  }

  private constructor(private readonly folder: string) {
    this.kubeconfig = join(folder, 'kubeconfig');
  }

  /** `input` is what the file `-` holds. */
  async run(program: 'helm' | 'kubectl', args: string[], input = ''): Promise<string> {
    const env = { KUBECONFIG: this.kubeconfig, HOME: this.folder, PATH: process.env.PATH };
    const running = run(join(PROGRAMS, program), args, { cwd: ROOT, env, maxBuffer: 2 ** 26 });
    // One that reads no file may have gone already.
    running.child.stdin!.on('error', () => undefined).end(input);
    return (await running).stdout;
  }

  async list(namespace: string, kind: string): Promise<Manifest[]> {
    return JSON.parse(await this.run('kubectl', ['get', kind, '--namespace', namespace, '--output', 'json'])).items;
  }

  async close(): Promise<void> {
    for (const { child } of this.servers) child.kill('SIGKILL');
    await Promise.all(this.servers.map(({ ended }) => ended));
    await rm(this.folder, { recursive: true, force: true });
  }

  private async startServers(): Promise<void> {
    const { folder, kubeconfig } = this;
    const [etcd, peers] = [`http://${LOOPBACK}:${await freePort()}`, `http://${LOOPBACK}:${await freePort()}`];
    const [port, token] = [await freePort(), randomUUID()];
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    await writeFile(join(folder, 'accounts.key'), privateKey.export({ type: 'sec1', format: 'pem' }));
    await writeFile(join(folder, 'tokens.csv'), `${token},admin,admin,system:masters\n`);
    const cluster = { server: `https://${LOOPBACK}:${port}`, 'certificate-authority': 'apiserver.crt' };
    const config = {
      clusters: [{ name: 'test', cluster }],
      users: [{ name: 'test', user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
      'current-context': 'test',
    };
    await writeFile(kubeconfig, JSON.stringify(config), { mode: 0o600 });

    this.launch('etcd', { 'listen-client-urls': etcd, 'advertise-client-urls': etcd, 'listen-peer-urls': peers });
    this.launch('kube-apiserver', {
      'etcd-servers': etcd,
      'bind-address': LOOPBACK,
      'advertise-address': LOOPBACK,
      'secure-port': port,
      'endpoint-reconciler-type': 'none',
      'cert-dir': folder,
      'token-auth-file': 'tokens.csv',
      'authorization-mode': 'RBAC',
      'service-cluster-ip-range': '10.0.0.0/24',
      'service-account-issuer': 'test',
      'service-account-key-file': 'accounts.key',
      'service-account-signing-key-file': 'accounts.key',
    });
    await eventually(() => this.run('kubectl', ['get', '--raw', '/readyz']));
    this.launch('kube-controller-manager', {
      kubeconfig,
      controllers: CONTROLLERS,
      'secure-port': 0,
      'leader-elect': 'false',
    });
  }

  private launch(program: string, settings: Record<string, string | number>): void {
    // So that none outlives a test that is killed.
    const args = ['--pdeathsig', 'KILL', join(PROGRAMS, program), ...flags(settings)];
    const child = spawn('setpriv', args, { cwd: this.folder, stdio: ['ignore', 'ignore', 'pipe'] });
    const server = { child, ended: once(child, 'close'), log: '' };
    child.stderr.on('data', (text) => (server.log = (server.log + text).slice(-2_000)));
    this.servers.push(server);
  }
}
