/** The result of `work`, or undefined if it takes longer. The work itself goes on. */
export async function within<Result>(ms: number, work: Promise<Result>): Promise<Result | undefined> {
  let timer: NodeJS.Timeout | undefined;
  // After a stall, timers run before the sockets are read. An answer that is already there still counts.
  const late = new Promise<undefined>((resolve) => (timer = setTimeout(() => setImmediate(resolve, undefined), ms)));
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}
