import type { Network, Switch } from '../network.ts';
import type { Port } from '../port.ts';
import { RUN_FOLDER, type Sandbox } from './sandbox.ts';

/** Open vSwitch empties its tables when it loses its last configured controller. This one never answers, but stays. */
const ABSENT_CONTROLLER = `unix:${RUN_FOLDER}/absent`;

/** One ovs-vsctl command. Several make one transaction. */
export type Command = readonly string[];

export async function startDaemons(sandbox: Sandbox): Promise<void> {
  const database = `${RUN_FOLDER}/conf.db`;
  await sandbox.run(['ovsdb-tool', 'create', database]);
  await sandbox.run(['ovsdb-server', database, `--remote=punix:${RUN_FOLDER}/db.sock`, '--detach', '--pidfile']);
  await sandbox.run(['ovs-vsctl', '--no-wait', 'init']);
  await sandbox.run(['ovs-vswitchd', '--detach', '--pidfile', '--log-file', '-vconsole:err', '-vsyslog:off']);
}

export async function transact(sandbox: Sandbox, commands: readonly Command[]): Promise<void> {
  if (commands.length > 0) await sandbox.run(['ovs-vsctl', ...commands.flatMap((command) => ['--', ...command])]);
}

export function addBridge({ name, dpid }: Switch): Command[] {
  const settings = ['datapath_type=netdev', 'fail_mode=secure', 'protocols=OpenFlow13'];
  const other = [`other-config:datapath-id=${dpid}`, 'other-config:disable-in-band=true'];
  return [
    ['add-br', name],
    ['set', 'bridge', name, ...settings, ...other],
  ];
}

export function addPort(network: Network, port: Port): Command[] {
  const name = network.portName(port);
  return [
    ['add-port', network.switch(port.dpid).name, name],
    ['set', 'interface', name, `ofport_request=${port.port}`],
  ];
}

export function setControllers({ name }: Switch, targets: readonly string[]): Command[] {
  const records = [ABSENT_CONTROLLER, ...targets].map((target, index) => ({ target, id: `@${name}c${index}` }));
  const create = records.map(({ target, id }) => {
    const backoffMs = target === ABSENT_CONTROLLER ? 3_600_000 : 1000;
    return [`--id=${id}`, 'create', 'controller', `target="${target}"`, `max_backoff=${backoffMs}`];
  });
  return [...create, ['set', 'bridge', name, `controller=${records.map(({ id }) => id).join(',')}`]];
}

export function setBfd(portName: string, intervalMs: number | undefined): Command {
  if (intervalMs === undefined) return ['clear', 'interface', portName, 'bfd'];
  return ['set', 'interface', portName, 'bfd:enable=true', `bfd:min_tx=${intervalMs}`, `bfd:min_rx=${intervalMs}`];
}
