import { alert, byDpid, type Decider } from '@linkvet/decider';

/** Tells the operator when a connection claimed a dpid that is not its own. */
export const identity: Decider = {
  name: 'arbiter-identity',
  service: 'arbiter',
  on: {
    'switch.refused': {
      keys: byDpid,
      decide: (state, { data: { dpid, code, message } }) => ({
        state,
        events: [alert('identity', { dpid, port: null }, { code, message })],
      }),
    },
  },
};
