import {
  describeError,
  errorMessage,
  type ErrorCodeName,
  type ErrorMessage,
  type ErrorTypeName,
} from '@linkvet/openflow';

/** Thrown while a request is carried out. The connection answers with the OpenFlow error. */
export class Refusal extends Error {
  readonly reply: ErrorMessage;

  constructor(reply: ErrorMessage) {
    super(describeError(reply));
    this.reply = reply;
  }
}

export function refuse<Type extends ErrorTypeName>(type: Type, code: ErrorCodeName<Type>): never {
  throw new Refusal(errorMessage(type, code));
}
