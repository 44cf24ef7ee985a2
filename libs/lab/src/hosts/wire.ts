export type Stop = () => void;

/** A host's end of its cable. */
export interface Wire {
  send(frame: Buffer): void;
  listen(listener: (frame: Buffer) => void): Stop;
}

/** Makes a wire, and the function through which arriving frames reach its listeners. */
export function createWire(send: Wire['send']): Wire & { deliver(frame: Buffer): void } {
  const listeners = new Set<(frame: Buffer) => void>();
  return {
    send,
    listen(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    deliver(frame) {
      for (const listener of listeners) listener(frame);
    },
  };
}

export function stopAll(...stops: Stop[]): Stop {
  return () => stops.forEach((stop) => stop());
}

export function every(intervalMs: number, act: () => void): Stop {
  const timer = setInterval(act, intervalMs);
  act();
  return () => clearInterval(timer);
}
