/** What every service gives back when it has started. */
export interface Running {
  isReady(): boolean;
  /** Resolves with the cause if the service cannot go on. The process should then exit. */
  readonly broken: Promise<Error>;
  stop(): Promise<void>;
}

/** The `broken` of a service whose work is `task`. */
export function brokenBy(task: Promise<unknown>): Promise<Error> {
  return new Promise((resolve) => {
    task.catch((error: unknown) => resolve(error instanceof Error ? error : new Error(String(error))));
  });
}
