import type { Names } from '../names.ts';
import type { LinkView, Port, SwitchView } from '../server/types.ts';
import { STATES_BY_URGENCY } from '../states.ts';
import { shortDpid } from '../words.ts';

const OCTETS = /^[\da-f]{2}(:[\da-f]{2}){7}$/;

type Named = Pick<SwitchView, 'dpid' | 'name'>;

export interface Found<Switch, Link> {
  readonly switches: Switch[];
  readonly links: Link[];
}

/** The switches that `text` names exactly or, if there are none, those whose name or dpid holds it. */
function switchesFor<Switch extends Named>(text: string, switches: readonly Switch[], names: Names): Switch[] {
  const hex = OCTETS.test(text) ? text.replaceAll(':', '') : text.replace(/^(0x|of:|dpid:)/, '');
  const spellings = ({ dpid, name }: Named): string[] =>
    [names.switch(dpid), name ?? '', shortDpid(dpid)].map((each) => each.toLowerCase());
  const exact = switches.filter((each) => spellings(each).includes(text) || each.dpid === hex.padStart(16, '0'));
  if (exact.length > 0) return exact;
  return switches.filter((each) => [...spellings(each), each.dpid].some((spelling) => spelling.includes(text)));
}

/** Takes a name, a dpid, SWITCH:PORT or the id of a link. Links come most urgent first. */
export function search<Switch extends Named, Link extends Pick<LinkView, 'id' | 'a' | 'b' | 'state'>>(
  typed: string,
  network: { switches: readonly Switch[]; links: readonly Link[] },
  names: Names,
): Found<Switch, Link> {
  const text = typed.trim().toLowerCase();
  const links = STATES_BY_URGENCY.flatMap((state) => network.links.filter((link) => link.state === state));
  if (text === '') return { switches: [], links };

  const whole = switchesFor(text, network.switches, names);
  const [, device, digits] = whole.length > 0 ? [] : (/^(.+):(\d*)$/.exec(text) ?? []);
  const switches = device ? switchesFor(device, network.switches, names) : whole;
  const dpids = new Set(switches.map(({ dpid }) => dpid));
  const isWanted = ({ dpid, port }: Port): boolean => dpids.has(dpid) && (!digits || port === Number(digits));
  return { switches, links: links.filter(({ id, a, b }) => id === text || isWanted(a) || isWanted(b)) };
}
