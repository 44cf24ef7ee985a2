import { setTimeout as sleep } from 'node:timers/promises';
import { portFromKey, type Cause, type LinkId } from '@linkvet/events';
import { PortConfig, type PortMod } from '@linkvet/openflow';
import { Trouble, troubleOf } from '../trouble.ts';
import type { Session } from './session.ts';
import type { SwitchPort } from './switch-port.ts';

const INTENT_TIMEOUT_MS = 2_000;
const RESTORE_RETRY_MS = 1_000;
/** A switch reports a port as shut some time after it was told to shut it. */
const STATUS_LAG_MS = 3_000;

export interface Shutting {
  link: LinkId;
  attempt: string;
  cause: Cause;
  /** The port comes back by then, whatever becomes of whoever asked. */
  maxMs: number;
}

function portMod({ desc }: SwitchPort, config: number): PortMod {
  return { type: 'port-mod', port: desc.port, mac: desc.mac, config, mask: PortConfig.PORT_DOWN, advertise: 0 };
}

/** The verifier has checked all this. The edge checks again, because the facts may have changed since. */
function refuseIfProtected({ edge: { fabric } }: Session, port: SwitchPort): void {
  if (fabric.policy.monitor) throw new Trouble('Monitor mode shuts no port');
  if (fabric.links.verifiedAt(port.ref) ?? fabric.inventory.at(port.ref))
    throw new Trouble(`Port ${port.key} is in service`);
  if (port.status !== 'up' || performance.now() - port.cededAt < STATUS_LAG_MS)
    throw new Trouble(`Port ${port.key} is not up`);
}

/** Takes a port for a flap. Until it is released, its changes are part of the flap and not reported. */
export function reserve(session: Session, port: SwitchPort, leaseMs: number): void {
  refuseIfProtected(session, port);
  if (port.flapLease) throw new Trouble(`Port ${port.key} is already being flapped`);
  port.flapLease = setTimeout(() => release(session, port), leaseMs);
}

export function release(session: Session, port: SwitchPort): void {
  clearTimeout(port.flapLease);
  port.flapLease = undefined;
  session.reportPort(port);
}

/** Gives how many milliseconds the switch took to confirm it. */
export async function shut(
  session: Session,
  port: SwitchPort,
  { link, attempt, cause, maxMs }: Shutting,
): Promise<number> {
  const { reporter, owedRestores } = session.edge;
  try {
    // The intent is on record first, so that a crash cannot leave a port shut with no one knowing why.
    const isRecorded = await reporter.record(
      { type: 'port.shutting', data: { link, attempt, shut: port.ref } },
      cause,
      INTENT_TIMEOUT_MS,
    );
    if (!isRecorded) throw new Trouble('The bus did not record the intent to shut the port');
    if (session.edge.isStopping) throw new Trouble('The edge is stopping');
    refuseIfProtected(session, port);
  } catch (error) {
    reporter.report({ type: 'port.restored', data: { restored: port.ref } }, cause);
    throw error;
  }
  owedRestores.add(port.key);
  port.restoreTimer = setTimeout(() => session.background(restore(session, port, cause)), maxMs);
  const askedAt = performance.now();
  const [refusal] = await session.channel.confirm([portMod(port, PortConfig.PORT_DOWN)]);
  if (!refusal) return Math.round(performance.now() - askedAt);
  settleDebt(session, port, cause);
  throw new Trouble(refusal);
}

function settleDebt({ edge }: Session, port: SwitchPort, cause: Cause | null): void {
  clearTimeout(port.restoreTimer);
  if (edge.owedRestores.delete(port.key))
    edge.reporter.report({ type: 'port.restored', data: { restored: port.ref } }, cause);
}

/** The guarded controller is shutting the port, so it is no longer linkvet's to bring back. */
export function cede(session: Session, port: SwitchPort): void {
  port.cededAt = performance.now();
  settleDebt(session, port, null);
  if (port.flapLease) release(session, port);
}

/** Keeps trying for as long as the switch is connected. If it is not, its next session takes over the debt. */
export async function restore(session: Session, port: SwitchPort, cause: Cause | null): Promise<void> {
  const { edge, channel, signal } = session;
  while (edge.owedRestores.has(port.key)) {
    if (signal.aborted) throw new Trouble('The switch went away before its port was restored');
    const trouble = await channel.insist([portMod(port, 0)]).then(() => undefined, troubleOf);
    if (!trouble || (port.status === 'gone' && !signal.aborted)) return settleDebt(session, port, cause);
    edge.log.warn({ port: port.key, cause: trouble }, 'cannot restore a port yet');
    await sleep(RESTORE_RETRY_MS, undefined, { ref: false });
  }
}

/** Brings back the ports that linkvet shut and, through a crash or a lost connection, never restored. */
export function restoreOwed(session: Session): Promise<unknown> {
  const { fabric, owedRestores, reporter } = session.edge;
  const owed = [...new Set([...fabric.shutPorts, ...owedRestores])].filter((key) => key.startsWith(session.dpid));
  const restoring = owed.map(async (key) => {
    const port = session.ports.get(portFromKey(key).port);
    if (port) {
      owedRestores.add(key);
      return restore(session, port, null);
    }
    // The port is gone. One that takes its number later, and is shut, was shut by someone else.
    owedRestores.delete(key);
    reporter.report({ type: 'port.restored', data: { restored: portFromKey(key) } });
  });
  return Promise.all(restoring);
}

/** Loss of LIVE alone does not count: BFD would report that through a relay too. */
export function hasLostCarrier({ status }: SwitchPort): boolean {
  return status === 'no-carrier';
}

/** When no change was reported, the switch is asked outright, so that a late message cannot convict. */
export async function awaitCarrierLoss(session: Session, port: SwitchPort, timeoutMs: number): Promise<boolean> {
  if (!(await port.changed.until(() => port.status !== 'up' && port.status !== 'not-live', timeoutMs))) {
    const { entries } = await session.channel.request({ type: 'port-desc-request' }, 'port-desc-reply');
    const desc = entries.find((entry) => entry.port === port.ref.port);
    if (desc) session.updatePort(desc);
  }
  if (port.status === 'shut' || port.status === 'gone') throw new Trouble(`Port ${port.key} went away during the flap`);
  return hasLostCarrier(port);
}
