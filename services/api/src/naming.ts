import { isDpid, linkId, MAX_PORT, portKey, type Port } from '@linkvet/events';
import type { FabricView, LinkRecord, SwitchRecord } from '@linkvet/fabric';
import { quoted } from '@linkvet/text';
import { z } from 'zod';
import { ApiProblem } from './http/problems.ts';

const name = z.string().min(1).max(600);
export const switchParameter = z.object({ switch: name.describe('A dpid or a name') });
export const portParameter = z.object({ port: name.describe('SWITCH:PORT, or the name of an interface') });
export const linkParameter = z.object({ link: name.describe('The id of a link, or either of its ports') });

// A bare number of several digits is not among these, because it could be hex or decimal.
const DPID_SPELLING = /^(?:(?:0x|of:|dpid:)([\da-f]{1,16})|([\da-f]{16}|\d))$/i;
const MAX_CITED = 8;

/** Names may hold the separator too, so every place where it stands is tried. */
function splitsAt(separator: RegExp, text: string): [string, string][] {
  return [...text.matchAll(separator)].map(({ index }) => [text.slice(0, index), text.slice(index + 1)]);
}

function dpidOf({ inventory }: FabricView, text: string): string | undefined {
  const named = inventory.resolve({ switch: text, port: 1 })?.dpid;
  const [, prefixed, digits = prefixed] = DPID_SPELLING.exec(text) ?? [];
  return named ?? digits?.toLowerCase().padStart(16, '0');
}

function portsOnNamedSwitch(fabric: FabricView, text: string): Port[] {
  return splitsAt(/:/g, text).flatMap(([device, port]) => {
    const dpid = dpidOf(fabric, device);
    const isNumber = /^[1-9]\d*$/.test(port) && Number(port) <= MAX_PORT;
    return (dpid && fabric.inventory.resolve({ switch: dpid, port: isNumber ? Number(port) : port })) || [];
  });
}

function portsNamed(fabric: FabricView, text: string): Port[] {
  const qualified = portsOnNamedSwitch(fabric, text);
  if (qualified.length > 0) return qualified;
  return fabric.switches.all().flatMap(({ dpid }) => fabric.inventory.resolve({ switch: dpid, port: text }) ?? []);
}

function theOnly<Found>(found: Found[], text: string, cite: (each: Found) => string): Found | undefined {
  if (found.length <= 1) return found[0];
  const cited = found.slice(0, MAX_CITED).map(cite).join(', ') + (found.length > MAX_CITED ? ', ...' : '');
  throw new ApiProblem('ambiguous-name', `${quoted(text)} could be any of these, so name one: ${cited}`);
}

/** What to call a switch: its name, if that leads back to it, or else its dpid. */
export function labelOf(fabric: FabricView, dpid: string): string {
  const given = fabric.inventory.nameOf(dpid);
  return given && !isDpid(given) && dpidOf(fabric, given) === dpid ? given : dpid;
}

export function findSwitch(fabric: FabricView, text: string): Readonly<SwitchRecord> {
  const { switches } = fabric;
  const namesakes = (): SwitchRecord[] => switches.all().filter((each) => each.name === text);
  const found = switches.get(dpidOf(fabric, text) ?? '') ?? theOnly(namesakes(), text, ({ dpid }) => dpid);
  if (found) return found;
  throw new ApiProblem(
    'no-such-switch',
    `No switch ${quoted(text)} has connected. Give a name, or a dpid such as 0x1a`,
  );
}

export function findPort(fabric: FabricView, text: string): Port {
  const found = theOnly(portsNamed(fabric, text), text, portKey);
  if (found) return found;
  throw new ApiProblem('no-such-port', `There is no port ${quoted(text)}. Write SWITCH:PORT, such as 0x1a:3`);
}

/** A port that several links claim names none of them: to guess could cut the real one. */
export function findLink(fabric: FabricView, text: string): Readonly<LinkRecord> {
  const { links } = fabric;
  const byBothEnds = splitsAt(/-/g, text).flatMap(([one, other]) =>
    portsOnNamedSwitch(fabric, one).flatMap((a) =>
      portsOnNamedSwitch(fabric, other).flatMap((b) => links.get(linkId(a, b)) ?? []),
    ),
  );
  const all = byBothEnds.length > 0 ? byBothEnds : portsNamed(fabric, text).flatMap((port) => links.at(port));
  const present = all.filter(({ state }) => state !== 'down');
  const found = theOnly(
    [...new Set(present.length > 0 ? present : all)],
    text,
    ({ link, state }) => `${link} (${state})`,
  );
  if (found) return found;
  throw new ApiProblem('no-such-link', `There is no link ${quoted(text)}. Give its id, or either port as SWITCH:PORT`);
}
