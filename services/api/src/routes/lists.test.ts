import { OWN_GROUPS, type Block, type Draft, type PortStatus } from '@linkvet/events';
import { expect, test, vi } from 'vitest';
import { alerted, at, connected, decided, dpid, link, startBench, TOKENS, type Served } from '../api.fixture.ts';
import type { AlertView, GroupView, LinkView, Status } from '../index.ts';

type Page<Item> = Record<string, Item[]> & { next?: string };

async function readAll<Item>(
  api: Served,
  name: string,
  query: string,
  betweenPages?: () => Promise<void>,
): Promise<Item[]> {
  const items: Item[] = [];
  for (let cursor = ''; ; await betweenPages?.()) {
    const page = await api.get<Page<Item>>(`/v1/${name}?${query}${cursor}`);
    items.push(...page[name]!);
    if (!page.next) return items;
    cursor = `&cursor=${page.next}`;
  }
}

const forgotten = (id: string): Draft => ({ type: 'link.forgotten', data: { link: id, message: 'Gone' } });

test('links follow decisions, in the order of their ports', async () => {
  const { serve, emit } = await startBench();
  const [second, tenth] = [link(1, 2, 2, 1), link(1, 10, 3, 1)];
  await emit(decided(tenth, 'pending'));
  const api = await serve();
  const states = async (query = ''): Promise<string[]> =>
    (await readAll<LinkView>(api, 'links', query)).map(({ id, state }) => `${id} ${state}`);
  expect(await states()).toEqual([`${tenth} pending`]);

  const reasons = [{ verifier: 'port-flap', code: 'relay', message: 'The far end kept its carrier' }];
  await emit(decided(second, 'rejected', { reasons }), decided(tenth, 'verified'));
  expect(await states()).toEqual([`${second} rejected`, `${tenth} verified`]);
  expect(await api.get('/v1/links?state=rejected')).toMatchObject({ links: [{ a: at(1, 2), b: at(2, 1), reasons }] });
  expect(await states(`dpid=${dpid(3)}`)).toEqual([`${tenth} verified`]);
  await emit(forgotten(second));
  expect(await states()).toEqual([`${tenth} verified`]);
});

test('paging gives each lasting link once, while others come and go', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  const ids = Array.from({ length: 2_500 }, (_, index) => link(index + 10, 1, index + 11, 2));
  await emit(...ids.map((id) => decided(id, 'verified')));
  const lastOfPage = [ids[999]!, ids[1_999]!];
  const churn = (): Promise<void> =>
    emit(forgotten(lastOfPage.shift()!), decided(link(1, lastOfPage.length + 1, 2, 9), 'held'));
  expect((await readAll<LinkView>(api, 'links', 'limit=1000', churn)).map(({ id }) => id)).toEqual(ids);
});

test('a verified link says whether it is safe to remove, in a list only when asked', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  const [one, twin] = [link(1, 1, 2, 1), link(1, 2, 2, 2)];
  const safety = async (query: string): Promise<unknown[]> =>
    (await readAll<LinkView>(api, 'links', query)).map(({ safeToRemove }) => safeToRemove);
  await emit(decided(one, 'verified'), decided(twin, 'held'));
  expect(await safety('include=safeToRemove')).toEqual([false, undefined]);
  await emit(decided(twin, 'verified'));
  expect(await safety('include=safeToRemove')).toEqual([true, true]);
  expect(await safety('')).toEqual([undefined, undefined]);
  expect(await api.get(`/v1/links/${one}`)).toMatchObject({ safeToRemove: true });
});

test('a link is found by its id or either port, and never guessed', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  const id = link(1, 1, 26, 2);
  const find = async (name: string): Promise<string> => {
    const found = await api.get<{ id?: string; code: string }>(`/v1/links/${encodeURIComponent(name)}`);
    return found.id ?? found.code;
  };
  await emit(
    connected(1),
    connected(26, { name: 'a-b:c/d' }),
    decided(id, 'verified'),
    decided(link(1, 1, 3, 1), 'down'),
  );
  const names = [
    id,
    `${dpid(26)}:2-${dpid(1)}:1`,
    's1:1',
    '1:1',
    '0x1A:2',
    's1:s1-eth1',
    's26-eth2',
    'a-b:c/d:2-s1:s1-eth1',
  ];
  expect(await Promise.all(names.map(find))).toEqual(names.map(() => id));
  const strangers = ['26:2', 's1:2', 's1', 's1:1-s1:2', '__proto__:constructor', 's1:99999999999'];
  expect(await Promise.all(strangers.map(find))).toEqual(strangers.map(() => 'no-such-link'));

  await emit(decided(link(1, 1, 4, 1), 'rejected'));
  expect([await find('s1:1'), await find('0x1a:2')]).toEqual(['ambiguous-name', id]);
});

test('a switch is labelled by its name only while that names no other', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  await emit(
    connected(1),
    connected(2, { name: 'br0' }),
    connected(3, { name: 'br0' }),
    connected(4, { name: dpid(1) }),
  );
  await emit(decided(link(1, 1, 2, 3), 'verified'));
  const labels = (await readAll<{ label: string }>(api, 'switches', 'limit=3')).map(({ label }) => label);
  expect(labels).toEqual(['s1', dpid(2), dpid(3), dpid(4)]);
  expect(await api.get('/v1/switches/br0')).toMatchObject({ code: 'ambiguous-name' });
  expect(await api.get('/v1/switches/s1')).toMatchObject({
    verifiedLinks: 1,
    portsUp: 4,
    ports: [{ peer: at(2, 3) }, { peer: null }, {}, {}],
  });
});

test('a repeated alert is counted, and keeps its place among the pages', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  await emit(alerted(at(1, 1)), alerted(at(1, 2)), alerted(at(1, 3), { port: null }));
  const repeatAll = (): Promise<void> => emit(alerted(at(1, 1)), alerted(at(1, 2)));
  const paged = await readAll<AlertView>(api, 'alerts', 'limit=1', repeatAll);
  expect(paged.map(({ port }) => port).toSorted()).toEqual([1, 2, null]);
  await emit(alerted(at(2, 1)));
  const counts = (await readAll<AlertView>(api, 'alerts', '')).map(({ count }) => count);
  expect([counts[0], counts.toSorted()]).toEqual([1, [1, 1, 3, 3]]);
});

test('a block is listed once it is confirmed, and not after it has expired', async () => {
  const { serve, emit, bus } = await startBench();
  const api = await serve();
  const block = (port: number, expiresAt: number): Block => ({
    port,
    expiresAt,
    scope: 'discovery',
    verifier: 'flood',
    code: 'flood',
  });
  const blocks = [block(1, Date.UTC(2100, 0)), block(2, bus.clock.now() - 1)];
  const request = { dpid: dpid(1), revision: 1, blocks };
  await emit(connected(1), { type: 'rules.requested', data: { ...request, expiresAt: 0, rules: [] } });
  expect(await api.get('/v1/blocks')).toEqual({ blocks: [] });
  await emit({ type: 'rules.confirmed', data: { ...request, trouble: null } });
  expect(await api.get('/v1/blocks')).toMatchObject({
    blocks: [{ ...at(1, 1), expiresAt: '2100-01-01T00:00:00.000Z' }],
  });
  expect((await api.get<Status>('/v1/status')).counts.blocks).toBe(1);
});

test('groups are paged across switches, and say whether they are confirmed', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  for (const number of [3, 1, 2]) {
    const groups = [3, 2, 1]
      .filter((other) => other !== number)
      .map((other) => ({ id: OWN_GROUPS.first + other, destination: dpid(other), ports: [1, 2] }));
    await emit(connected(number), {
      type: 'groups.requested',
      data: { dpid: dpid(number), revision: 1, expiresAt: 0, groups },
    });
  }
  await emit({ type: 'groups.confirmed', data: { dpid: dpid(2), revision: 1, trouble: null } });
  const routes = async (query: string): Promise<string> =>
    (await readAll<GroupView>(api, 'groups', query))
      .map((group) => `${Number(group.dpid)}>${Number(group.destination)}${group.confirmed ? '' : '?'}`)
      .join(' ');
  for (const limit of [1, 2, 3, 6]) expect(await routes(`limit=${limit}`)).toBe('1>2? 1>3? 2>1 2>3 3>1? 3>2?');
  expect(await routes(`limit=1&destination=${dpid(3)}`)).toBe('1>3? 2>3');
  expect(await routes(`dpid=${dpid(2)}`)).toBe('2>1 2>3');
});

test('the status gives the role, and a revision that moves with the fabric', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  const before = await api.get<Status>('/v1/status');
  expect((await api.get<Status>('/v1/status')).revision).toBe(before.revision);
  await emit(connected(1), decided(link(1, 1, 2, 1), 'held'));
  const after = (await (await api.call('/v1/status', { token: TOKENS.readOnly })).json()) as Status;
  expect([before.role, after.role]).toEqual(['operator', 'read-only']);
  expect(after.revision).toBeGreaterThan(before.revision);
  expect(after.counts).toMatchObject({ links: { held: 1, verified: 0 }, switches: { connected: 1, disconnected: 0 } });
});

test('lists keep ids and gain names, which follow a renaming at once', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  const id = link(1, 1, 2, 1);
  const message = `Port ${dpid(2)}:1 is slow: linkvet approve ${id}`;
  const reasons = [{ verifier: 'latency', code: 'too-slow', message }];
  await emit(
    connected(1),
    connected(2),
    decided(id, 'held', { message, reasons }),
    alerted(at(2, 1), { link: id, message }),
  );

  async function expectNames(device: string, port: string): Promise<void> {
    const label = `s1:s1-eth1-${device}:${port}`;
    const names = { switch: device, port, label: `${device}:${port}` };
    const told = { message: `Port ${names.label} is slow: linkvet approve ${label}` };
    expect(await api.get('/v1/links')).toMatchObject({
      links: [{ id, b: at(2, 1), label, names: { b: names }, ...told, reasons: [told] }],
    });
    expect(await api.get('/v1/alerts')).toMatchObject({ alerts: [{ ...at(2, 1), names, linkLabel: label, ...told }] });
    expect(await api.get(`/v1/links/${encodeURIComponent(label)}`)).toMatchObject({ id });
  }
  await expectNames('s2', 's2-eth1');
  await emit(connected(2, { describedAs: 'leaf2' }));
  await expectNames('leaf2', 's2-eth1');
  await emit({ type: 'port.changed', data: { ...at(2, 1), name: 'et-0/0/1:2', mac: '', status: 'up' } });
  await expectNames('leaf2', 'et-0/0/1:2');
});

test('a link is named anew when its port goes or comes, and not for a change of carrier', async () => {
  const { serve, emit } = await startBench();
  const api = await serve();
  await emit(connected(1), connected(2), decided(link(1, 1, 2, 1), 'held'));
  async function labelAfter(status: PortStatus) {
    await emit({ type: 'port.changed', data: { ...at(2, 1), name: 's2-eth1', mac: '', status } });
    return (await api.get<Page<LinkView>>('/v1/links')).links![0]!.names.b.label;
  }
  expect([await labelAfter('gone'), await labelAfter('up')]).toEqual(['s2:1', 's2:s2-eth1']);
  const looksUpName = vi.spyOn(api.fabric.inventory, 'nameOf');
  expect(await labelAfter('no-carrier')).toBe('s2:s2-eth1');
  expect(looksUpName).not.toHaveBeenCalled();
});
