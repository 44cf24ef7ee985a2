import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Debian's packages, by the program that the lab needs from each. */
const PACKAGE_OF_PROGRAM = {
  'ovs-vswitchd': 'openvswitch-switch',
  'ovsdb-server': 'openvswitch-switch',
  ip: 'iproute2',
  tc: 'iproute2',
  unshare: 'util-linux',
  nsenter: 'util-linux',
};

/** Everything to install for the Open vSwitch back end. Only `Lab.ping` needs the last. */
export const OPEN_VSWITCH_PACKAGES: readonly string[] = [...new Set(Object.values(PACKAGE_OF_PROGRAM)), 'iputils-ping'];

export const SEARCH_PATH = [process.env.PATH, '/usr/sbin', '/sbin'].filter(Boolean).join(delimiter);

const KERNEL_TRIAL = [
  'ip link add near0 type veth peer name far0',
  'ip link add tunnel0 type vxlan id 1 dstport 4789',
  'ip tuntap add local0 mode tap',
  'tc qdisc add dev near0 root htb',
  'tc filter add dev near0 bpf da bytecode "1,6 0 0 0"',
  'tc qdisc add dev far0 ingress',
  'tc filter add dev far0 ingress u32 match u32 0 0 action mirred egress redirect dev tunnel0',
].join(' && ');

export type Availability = { readonly ok: true } | { readonly ok: false; readonly reason: string };

export function canRunOpenVswitch(): Availability {
  const reason = findObstacle();
  return reason === undefined ? { ok: true } : { ok: false, reason };
}

function findObstacle(): string | undefined {
  if (process.platform !== 'linux') return 'network namespaces need Linux';
  if (process.getuid?.() !== 0) return 'making network namespaces needs root';
  for (const [program, debianPackage] of Object.entries(PACKAGE_OF_PROGRAM)) {
    const isInstalled = SEARCH_PATH.split(delimiter).some((folder) => existsSync(join(folder, program)));
    if (!isInstalled) return `${program} is not installed (apt-get install ${debianPackage})`;
  }
  const trial = spawnSync('unshare', ['--net', '--pid', '--fork', '--mount-proc', 'sh', '-c', KERNEL_TRIAL], {
    env: { PATH: SEARCH_PATH },
    encoding: 'utf8',
    timeout: 20_000,
  });
  if (trial.status === 0) return undefined;
  const cause = trial.error?.message ?? trial.stderr.trim().split('\n')[0];
  return `the kernel refused a namespace with veth, tap, VXLAN and tc filters (${cause})`;
}
