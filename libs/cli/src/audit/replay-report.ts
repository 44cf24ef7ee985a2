import type { Difference, ReplayResult } from '@linkvet/audit';
import { counted, formatTable, paintFor } from '../terminal/index.ts';
import { NO_SECRET } from './source.ts';

export interface ReplayReport extends ReplayResult {
  takenAsRecorded: string[];
  /** The settings that were supposed. */
  whatIf: object | null;
}

function changeOf(difference: Difference): string {
  if (difference.kind === 'decision') return `${difference.recorded} -> ${difference.whatIf}`;
  return difference.kind === 'alert' ? `alert ${difference.whatIf}` : difference.kind;
}

function whyOf({ message, recordedRulesVersion }: Difference): string {
  return recordedRulesVersion === undefined ? message : `[recorded under rules ${recordedRulesVersion}] ${message}`;
}

function tableOf(differences: Difference[]): string[] {
  return formatTable<Difference>(
    [
      { title: 'position', cell: ({ position }) => position, align: 'right' },
      { title: 'time', cell: ({ at }) => new Date(at).toISOString() },
      { title: 'about', cell: (each) => (each.kind === 'alert' ? `${each.dpid}:${each.port}` : each.link) },
      { title: 'change', cell: changeOf, tone: () => 'warning' },
      { title: 'why', cell: whyOf },
    ],
    differences,
  );
}

function notesOn({ differences, differenceCount, rulesVersion, ...report }: ReplayReport): string[] {
  return [
    differenceCount > differences.length && `Only the first ${counted(differences.length, 'is', 'are')} listed.`,
    differences.some(({ recordedRulesVersion }) => recordedRulesVersion !== undefined) &&
      `This linkvet has rules ${rulesVersion}. A difference under other rules may be due to the upgrade alone.`,
    report.takenAsRecorded.length > 0 && `Without the master secret, hmac was taken as recorded: ${NO_SECRET}.`,
    report.unrecorded > 0 && `A stop or the end of the range cut off ${counted(report.unrecorded, 'output')}.`,
    report.uncompared > 0 && `${counted(report.uncompared, 'output')} came too late to be compared.`,
  ].filter((note) => note !== false);
}

export function describeReplay(report: ReplayReport): string[] {
  const { events, decisions, differences, differenceCount, whatIf } = report;
  const agreement = whatIf ? 'these settings would have changed nothing' : 'all is as recorded';
  const verdict =
    differenceCount > 0 ? paintFor()('warning', counted(differenceCount, 'difference')) : paintFor()('good', agreement);
  return [
    ...(differences.length > 0 ? [...tableOf(differences), ''] : []),
    `Replayed ${counted(events, 'event')} with ${counted(decisions, 'decision')}: ${verdict}.`,
    ...notesOn(report),
  ];
}
