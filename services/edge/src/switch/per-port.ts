import type { SwitchPort } from './port.ts';

/**
 * What one part keeps for each port. It is stored on the port, and so goes when the port does. A `WeakMap` would do
 * that too, but on a large fabric the garbage collector stops the edge for seconds to trace them.
 */
export class PerPort<State> {
  private readonly create: (port: SwitchPort) => State;

  constructor(create: (port: SwitchPort) => State) {
    this.create = create;
  }

  at(port: SwitchPort): State {
    let state = port.states.get(this) as State | undefined;
    if (state === undefined) port.states.set(this, (state = this.create(port)));
    return state;
  }
}
