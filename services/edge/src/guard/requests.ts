import { ALL_COOKIE_BITS, decode, encode, Group, MalformedMessage, OPENFLOW_1_3 } from '@linkvet/openflow';
import { PacketInBit, PortConfig, typeOf, versionName, versionOf, xidOf } from '@linkvet/openflow';
import type { AsyncConfig, Message } from '@linkvet/openflow';
import { isOwnGroup } from '../openflow/ownership.ts';
import type { Wire } from '../openflow/wire.ts';
import { cede } from '../switch/carrier.ts';
import type { Session } from '../switch/session.ts';
import { carriesDiscovery } from './departures.ts';
import { bundledIn, extensionOf } from './extensions.ts';
import { discoveryRuleCookie, disturbsOwnRules } from './flow-changes.ts';
import type { Guard } from './guard.ts';
import { DEFAULT_ASYNC, refusal } from './role.ts';

const GROUP_ID_OFFSET = 12;
const PORT_MOD_MASK_OFFSET = 28;

type Casualty = 'rules' | 'groups';

/** The way to the switch, for one connection of the controller. Only what could harm linkvet is looked into. */
export class Requests {
  /** Of the controller's latest rule for discovery frames. All ones says that no rule was involved. */
  discoveryCookie = ALL_COOKIE_BITS;
  private readonly guard: Guard;
  private readonly session: Session;
  private readonly controller: Wire;
  /** Never emptied, since bundles can overlap. Putting back what is still there does no harm. */
  private readonly bundledCasualties = new Set<Casualty>();

  constructor(guard: Guard, controller: Wire) {
    this.guard = guard;
    this.session = guard.session;
    this.controller = controller;
  }

  take(raw: Buffer): void {
    // The switch might hang up on it, and so on linkvet.
    if (versionOf(raw) !== OPENFLOW_1_3) throw new MalformedMessage(`a message is in ${versionName(versionOf(raw))}`);
    if (this.answerForSwitch(raw)) return;
    const bundled = bundledIn(raw);
    const refused = this.refusalOf(bundled ?? raw);
    if (refused) return this.answer(raw, refused);

    const casualty = this.inspect(bundled ?? raw);
    this.session.channel.wire.write(this.guard.transactions.request(raw));
    this.guard.pacing.count(this.controller.socket);
    if (casualty && bundled) this.bundledCasualties.add(casualty);
    else if (casualty) this.putBack(casualty);
    else if (extensionOf(raw) === 'bundle-commit') this.bundledCasualties.forEach((each) => this.putBack(each));
  }

  private answer(request: Buffer, reply: Message): void {
    this.controller.write(encode(reply, xidOf(request)));
  }

  /** These concern the connection itself, which on the switch's side is linkvet's. */
  private answerForSwitch(raw: Buffer): boolean {
    const type = typeOf(raw);
    if (type === 'hello' || type === 'echo-reply' || type === 'error') return true;
    if (type !== 'role-request' && type !== 'get-async-request' && type !== 'set-async') return false;
    const { role } = this.guard;
    const request = decode(raw);
    if (request.type === 'role-request') this.answer(raw, role.claim(request, raw));
    if (request.type === 'get-async-request') this.answer(raw, { ...role.wanted, type: 'get-async-reply' });
    if (request.type === 'set-async') this.setAsync(request);
    return true;
  }

  private setAsync(wanted: AsyncConfig): void {
    this.guard.role.wanted = wanted;
    // The one thing that a switch does not send by default.
    if (!((wanted.packetIn.primary | wanted.packetIn.slave) & PacketInBit.INVALID_TTL)) return;
    const packetIn = { primary: DEFAULT_ASYNC.packetIn.primary | PacketInBit.INVALID_TTL, slave: 0 };
    this.session.channel.send({ type: 'set-async', ...DEFAULT_ASYNC, packetIn });
  }

  private refusalOf(raw: Buffer): Message | undefined {
    const { role } = this.guard;
    const extension = extensionOf(raw);
    if (extension === 'connection-setting') return refusal('bad-request', 'bad-experimenter-type', raw);
    if (role.forbids(raw)) return refusal('bad-request', 'is-slave', raw);
    return isOwnGroup(groupChangedBy(raw) ?? 0) ? refusal('group-mod-failed', 'permission-denied', raw) : undefined;
  }

  /** Takes note of a message that is about to go, and says what of linkvet's it may destroy. */
  private inspect(raw: Buffer): Casualty | undefined {
    const type = typeOf(raw);
    if (type === 'flow-mod') {
      this.discoveryCookie = discoveryRuleCookie(raw) ?? this.discoveryCookie;
      return disturbsOwnRules(raw) ? 'rules' : undefined;
    }
    if (type === 'port-mod' || (type === 'packet-out' && carriesDiscovery(raw))) this.note(raw);
    if (groupChangedBy(raw) === Group.ALL) return 'groups';
    return extensionOf(raw) === 'flow-mod' ? 'rules' : undefined;
  }

  private note(raw: Buffer): void {
    const request = decode(raw);
    if (request.type === 'packet-out') this.guard.gate.noteSent(request);
    if (request.type !== 'port-mod' || !(request.mask & PortConfig.PORT_DOWN)) return;
    const port = this.session.ports.get(request.port);
    if (!port) return;
    if (request.config & PortConfig.PORT_DOWN) cede(this.session, port);
    // Ending a flap early could convict a real link. The port comes up when the flap is over.
    else if (this.session.edge.owedRestores.has(port.key))
      raw.writeUInt32BE((request.mask & ~PortConfig.PORT_DOWN) >>> 0, PORT_MOD_MASK_OFFSET);
  }

  /** Right behind the message, so that the controller's next rule already finds the groups that it points at. */
  private putBack(casualty: Casualty): void {
    this.session.background(this.session[casualty].putBack());
  }
}

function groupChangedBy(raw: Buffer): number | undefined {
  return typeOf(raw) === 'group-mod' && raw.length >= GROUP_ID_OFFSET + 4
    ? raw.readUInt32BE(GROUP_ID_OFFSET)
    : undefined;
}
