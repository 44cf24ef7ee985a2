/** The edge could not do what was asked. It is a fact about the attempt, never evidence against a link. */
export class OperationFailed extends Error {}

/** The cause, for an observation. Anything but an `OperationFailed` is a bug of ours, and is passed on. */
export function failureOf(error: unknown): string {
  if (error instanceof OperationFailed) return error.message.slice(0, 512);
  throw error;
}

/** For `catch`, where a step may fail without failing the whole. */
export function ignoreFailure(error: unknown): undefined {
  failureOf(error);
}

/** Runs work that nobody waits for. An `OperationFailed` in it is expected; anything else is logged as a bug. */
export type Background = (work: Promise<unknown>) => void;

/** Like `Promise.all`, but waits for every task before it throws, so that clean-up cannot overtake one. */
export async function allFinished<const Tasks extends readonly Promise<unknown>[]>(
  tasks: Tasks,
): Promise<{ -readonly [Index in keyof Tasks]: Awaited<Tasks[Index]> }> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}
