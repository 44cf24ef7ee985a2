import type { Status } from '@linkvet/api';
import { counted } from '../terminal/index.ts';
import { ok, warning, type Finding } from './finding.ts';

const subjectOf = (address: string | null): string => (address === null ? 'controller' : `controller ${address}`);

/** An older release sends neither list. */
export function checkControllers({ controllers = [], controllerProblems = [] }: Status): Finding[] {
  const others = controllers.filter(({ address }) => controllerProblems.every((each) => each.controller !== address));
  return [
    ...controllerProblems.map(({ controller, severity, message }) => ({
      subject: subjectOf(controller),
      outcome: severity,
      message,
    })),
    ...others.map(({ address, switches: { connected } }) =>
      connected > 0
        ? ok(subjectOf(address), `Guarded, over ${counted(connected, 'connection')}`)
        : warning(subjectOf(address), 'It is being dialled, and has not answered yet'),
    ),
  ];
}
