import { OPENFLOW_1_3 } from '../constants.ts';
import { struct } from '../wire/layout.ts';
import { remainder, u16 } from '../wire/scalars.ts';
import { errorNames } from './error-names.ts';

export interface ErrorMessage {
  type: 'error';
  errorType: number;
  code: number;
  /** The start of the refused request, or text when a hello failed. */
  data: Buffer;
  /** Present only when it is not OpenFlow 1.3, as after a failed negotiation. */
  version?: number;
}

export type ErrorTypeName = keyof typeof errorNames;
export type ErrorCodeName<Type extends ErrorTypeName> = (typeof errorNames)[Type][number];

const EXPERIMENTER = 0xffff;
const typeNames = Object.keys(errorNames) as ErrorTypeName[];

export const errorBody = struct<Omit<ErrorMessage, 'type' | 'version'>>({ errorType: u16, code: u16, data: remainder });

export function errorMessage<Type extends ErrorTypeName>(
  type: Type,
  code: ErrorCodeName<Type>,
  data: Buffer = Buffer.alloc(0),
): ErrorMessage {
  const codes: readonly string[] = errorNames[type];
  return { type: 'error', errorType: typeNames.indexOf(type), code: codes.indexOf(code), data };
}

/** For example `flow-mod-failed: table-full`. */
export function describeError({
  errorType,
  code,
  version = OPENFLOW_1_3,
}: Omit<ErrorMessage, 'type' | 'data'>): string {
  if (errorType === EXPERIMENTER) return `experimenter: code ${code}`;
  // Only hello-failed has the same number in every version.
  const type = version === OPENFLOW_1_3 || errorType === 0 ? typeNames[errorType] : undefined;
  if (!type) return `type ${errorType}: code ${code}`;
  return `${type}: ${errorNames[type][code] ?? `code ${code}`}`;
}
