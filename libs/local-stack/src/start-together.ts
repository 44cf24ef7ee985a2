interface Stoppable {
  stop(): Promise<void>;
}

/** Like `Promise.all`, but if one start fails, it waits for the others and stops them. */
export async function startTogether<Starts extends readonly Promise<Stoppable>[] | []>(
  starts: Starts,
): Promise<{ -readonly [Index in keyof Starts]: Awaited<Starts[Index]> }> {
  try {
    return await Promise.all(starts);
  } catch (error) {
    await Promise.allSettled(starts.map(async (start) => (await start).stop()));
    throw error;
  }
}
