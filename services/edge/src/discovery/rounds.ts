import type { Session } from '../switch/session.ts';
import type { SwitchPort } from '../switch/switch-port.ts';
import type { Round } from './arrivals.ts';

const ROUND_MS = 1_000;
const ROUTINE_REPEATS = 10;

function report(
  { edge, signal }: Session,
  port: SwitchPort,
  { received, expected, shed, startedAt }: Round,
  now: number,
): void {
  if (signal.aborted) return;
  const roundMs = Math.min(Math.round(now - startedAt), ROUND_MS);
  edge.reporter.report({ type: 'frames.counted', data: { entered: port.ref, received, expected, shed, roundMs } });
}

/** Counts a discovery frame into its port's round, and gives the round. */
export function countFrame(port: SwitchPort, now: number): Round {
  const { arrivals } = port;
  if (now - arrivals.round.startedAt >= ROUND_MS) {
    arrivals.round = { startedAt: now, received: 0, expected: 0, shed: 0, reportedEarly: false };
  }
  arrivals.round.received++;
  return arrivals.round;
}

/** A frame that is not passed on. The count goes out when the round ends, or at once when it is high. */
export function shedFrame(session: Session, port: SwitchPort, now: number): void {
  const { round } = port.arrivals;
  const { fabric, metrics } = session.edge;
  round.shed++;
  if (!round.reportedEarly && round.received - round.expected >= fabric.policy.floodFramesPerSecond) {
    round.reportedEarly = true;
    report(session, port, round, now);
  }
  round.end ??= setTimeout(
    () => {
      metrics.framesShed.inc(round.shed);
      // Agents that merely repeat themselves are not worth an event each second.
      if (round.reportedEarly || round.shed > ROUTINE_REPEATS) report(session, port, round, performance.now());
    },
    round.startedAt + ROUND_MS - now,
  ).unref();
}
