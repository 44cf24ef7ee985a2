import type { SwitchPort } from './port.ts';

/** What one part keeps for each port. It goes when the port does. */
export class PerPort<State> {
  private readonly states = new WeakMap<SwitchPort, State>();
  private readonly create: (port: SwitchPort) => State;

  constructor(create: (port: SwitchPort) => State) {
    this.create = create;
  }

  at(port: SwitchPort): State {
    let state = this.states.get(port);
    if (state === undefined) this.states.set(port, (state = this.create(port)));
    return state;
  }
}
