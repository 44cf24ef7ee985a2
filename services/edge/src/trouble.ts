/** The edge could not do what was asked. It is a fact about the attempt, never evidence against a link. */
export class Trouble extends Error {}

/** The text for an observation's `trouble`. Anything but a `Trouble` is a fault of ours, and is passed on. */
export function troubleOf(error: unknown): string {
  if (error instanceof Trouble) return error.message.slice(0, 512);
  throw error;
}

/** Like `Promise.all`, but waits for every task before it throws, so that clean-up cannot overtake one. */
export async function allFinished<const Tasks extends readonly Promise<unknown>[]>(
  tasks: Tasks,
): Promise<{ -readonly [Index in keyof Tasks]: Awaited<Tasks[Index]> }> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}
