import { endsOf, isDpid, portFromKey, portKey, samePort, type LinkId, type Names, type Port } from '@linkvet/events';
import type { FabricView } from './fabric.ts';
import { dpidOf, linksNamed, portsOnNamedSwitch } from './naming.ts';

/** A dpid, a port or a link, and the words that make it the argument of a command. */
const ID_IN_TEXT = /\b(linkvet [a-z]+ )?([0-9a-f]{16}(?::\d+(?:-[0-9a-f]{16}:\d+)?)?)\b/g;
const UNTYPABLE = /^-|[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/u;
const ONE_SHELL_WORD = /^\w[\w./:-]*$/;

/** A terminal shows it as it is, and a command does not take it for a flag. */
function isTypable(name: string | null | undefined): name is string {
  return Boolean(name) && !UNTYPABLE.test(name ?? '');
}

/** What to call a switch: its name, if that leads back to it, or else its dpid. */
export function labelOf(fabric: FabricView, dpid: string): string {
  const name = fabric.inventory.nameOf(dpid);
  return isTypable(name) && !isDpid(name) && dpidOf(fabric, name) === dpid ? name : dpid;
}

/** `SWITCH:PORT`, with as many names as leave no doubt about the port. */
export function portLabel(fabric: FabricView, port: Port): string {
  const device = labelOf(fabric, port.dpid);
  const leadsBack = (label: string): boolean => {
    const [first, second] = portsOnNamedSwitch(fabric, label);
    return first !== undefined && !second && samePort(first, port);
  };
  const labels = [fabric.switches.port(port)?.name, String(port.port)].filter(isTypable);
  return labels.map((name) => `${device}:${name}`).find(leadsBack) ?? portKey(port);
}

export function linkLabel(fabric: FabricView, link: LinkId): string {
  const label = endsOf(link)
    .map((end) => portLabel(fabric, end))
    .join('-');
  const [first, second] = linksNamed(fabric, label);
  return first === link && !second ? label : link;
}

/** Without a port, those of the whole switch. */
export function namesOf(fabric: FabricView, { dpid, port }: { dpid: string; port: number | null }): Names {
  return {
    switch: fabric.inventory.nameOf(dpid),
    port: (port !== null && fabric.switches.port({ dpid, port })?.name) || null,
    label: port === null ? labelOf(fabric, dpid) : portLabel(fabric, { dpid, port }),
  };
}

export function linkNames(fabric: FabricView, link: LinkId): { label: string; names: { a: Names; b: Names } } {
  const [a, b] = endsOf(link);
  return { label: linkLabel(fabric, link), names: { a: namesOf(fabric, a), b: namesOf(fabric, b) } };
}

function labelOfId(fabric: FabricView, id: string): string {
  if (isDpid(id)) return labelOf(fabric, id);
  return id.includes('-') ? linkLabel(fabric, id) : portLabel(fabric, portFromKey(id));
}

/**
 * Puts labels in place of the ids in a message. The log holds ids, since names change.
 * A command that a message suggests gets pasted into a shell, so there a label must be one plain word.
 */
export function withNames(fabric: FabricView, message: string): string {
  return message.replace(ID_IN_TEXT, (whole, command: string | undefined, id: string) => {
    const label = labelOfId(fabric, id);
    if (command === undefined) return label;
    return ONE_SHELL_WORD.test(label) ? command + label : whole;
  });
}

/** A reason, a verdict or the like, with names in its message. */
export function named<Told extends { message: string }>(fabric: FabricView, told: Told): Told {
  return { ...told, message: withNames(fabric, told.message) };
}
