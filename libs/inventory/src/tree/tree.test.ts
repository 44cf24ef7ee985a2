import { describe, expect, test } from 'vitest';
import { HEADER, linksOf, parse, refusalOf } from '../fixtures.ts';

const link = (a: string): string => `links:\n  - a: ${a}\n    b: { switch: leaf, port: 1 }\n`;

describe("linkvet's YAML and JSON", () => {
  test.each([
    ['26', '000000000000001a'],
    ['18446744073709551615', 'ffffffffffffffff'],
    ['0000000000000010', '0000000000000010'],
    ['0000000000001e10', '0000000000001e10'],
    ['00:00:00:00:00:00:01:10', '0000000000000110'],
    ['"1000000000000001"', '1000000000000001'],
  ])('reads the dpid %s as %s', (written, dpid) => {
    expect(parse(`switches:\n  core: ${written}`).switches).toEqual({ core: dpid });
  });

  test.each(['010', '"26"', '1000000000000001'])('finds the dpid %s ambiguous', (written) => {
    expect(refusalOf(`switches:\n  core: ${written}`)).toMatch(/^f:2: the dpid .* is ambiguous/);
  });

  test('keeps 64 bits of a JSON number', () => {
    expect(parse('{\n\t"switches":{"core":72057594037927937}}').switches).toEqual({ core: '0100000000000001' });
  });

  test('keeps names that YAML would make truth values or numbers', () => {
    expect(linksOf(link('{ switch: no, port: 1.10 }'))).toEqual(['no:1.10 leaf:1']);
    expect(linksOf(link('{ switch: "10", port: 1:20 }'))).toEqual(['10:1:20 leaf:1']);
  });

  test('treats the names of built-in properties like any other', () => {
    const plan = `switches: { __proto__: 0x5 }\nlinks: [{ a: { switch: __proto__, port: 1 }, b: { switch: constructor, port: 1 } }]`;
    expect(linksOf(plan)).toEqual(['#5:1 constructor:1']);
    expect(Object.entries(parse(plan).switches)).toEqual([['__proto__', '0000000000000005']]);
    expect(parse(plan).switches['constructor']).toBeUndefined();
  });

  test.each([
    ['a quoted CSV header', `# ${HEADER}\n${link('{ switch: x, port: 1 }')}`],
    ['no-break spaces', link('{ switch: x, port: 1 }').replaceAll(' ', '\u00a0')],
    ['document markers', `---\n${link('{ switch: x, port: 1 }')}---\n`],
    ['a comment above JSON', '// plan\n{"links":[{"a":{"switch":"x","port":1},"b":{"switch":"leaf","port":1}}]}'],
  ])('reads alike with %s', (_, text) => {
    expect(linksOf(text)).toEqual(['x:1 leaf:1']);
  });

  test('warns of a misspelt key', () => {
    expect(parse(`${link('{ switch: x, port: 1 }')}    knid: indirect`).warnings).toEqual([
      'f:4: ignored the unknown key "knid" in a link',
    ]);
  });

  test.each([
    [link('{ switch: x, port: 010 }'), 'f:2: port 010 is ambiguous'],
    [link('{ switch: x, port: ~ }'), 'f:2: the port is missing'],
    [link('[x, 1]'), 'f:2: end a must be a mapping'],
    ['links: 3', 'f:1: links must be a list'],
    ['links: []\nlinks: []', 'f:2: the key "links" appears twice'],
    ['links: []\n---\nlinks: []', 'f:3: a second YAML document'],
    ['links: &all [*all]', 'f:1: the alias "all" has no complete anchor'],
    ['{"links": [\n{"a": ', 'not valid YAML or JSON'],
    ['['.repeat(10_000), 'not valid YAML or JSON'],
  ])('refuses a faulty plan (%#)', (text, message) => {
    expect(refusalOf(text)).toContain(message);
  });

  test('refuses aliases that multiply', () => {
    const levels = Array.from({ length: 30 }, (_, n) => `k${n + 1}: &k${n + 1} [*k${n}, *k${n}, *k${n}]`);
    expect(refusalOf(['k0: &k0 x', ...levels, 'links: *k30'].join('\n'))).toContain('with its aliases expanded');
  });
});

describe('Faucet', () => {
  const config = (stack: string, dpId = '0x2'): string => `dps:
  core:
    dp_id: 1_000
    interfaces:
      3: &access { native_vlan: 10 }
      0xfffffffe: *access
      down: { <<: [*access, { stack: ${stack} }], number: 7 }
    interface_ranges:
      10-20,30: *access
  edge:
    dp_id: ${dpId}
    interfaces:
      8: { name: up }
      9: { name: twin }
      twin: { number: 10 }
`;

  test('follows anchors, merges, names and ports that only a range defines', () => {
    expect(linksOf(config('{ dp: edge, port: up }'))).toEqual(['#3e8:7 #2:8']);
    expect(linksOf(config('{ dp: core, port: 12 }'))).toEqual(['#3e8:7 #3e8:12']);
    expect(parse(config('{}')).switches).toEqual({ core: '00000000000003e8', edge: '0000000000000002' });
  });

  test('reads dp_id as Faucet does, whatever the flag says', () => {
    const { switches } = parse(config('{}', '1000000000000001'), { bareDpids: 'hex' });
    expect(switches['edge']).toBe('00038d7ea4c68001');
  });

  test('says that it does not read included files', () => {
    expect(parse(`include: [acls.yaml]\n${config('{}')}`).warnings[0]).toContain('f:1: included files are not read');
    expect(refusalOf(`include: [more.yaml]\n${config('{ dp: far, port: 1 }')}`)).toContain('included files are not');
    expect(refusalOf('include:\n  - dps.yaml')).toContain('f:2: there are no dps');
  });

  test.each([
    [config('{ dp: far, port: 1 }'), 'f:7: the dp "far" is not under dps'],
    [config('{ dp: edge, port: side }'), 'f:7: "edge" has no interface named "side"'],
    [config('{ dp: edge, port: twin }'), 'several interfaces named "twin"'],
    [config('{}', '0000000000000010'), 'YAML may read octal'],
    [config('{}', ''), 'the dp "edge" has no dp_id'],
    [config('{}').replace('30: *access', '30: { stack: { dp: edge, port: 8 } }'), 'links many ports to one peer'],
    [config('{ dp: edge, port: 8 }').replace('name: up', 'stack: { dp: core, port: 3 }'), 'is in two links'],
  ])('refuses a faulty configuration (%#)', (text, message) => {
    expect(refusalOf(text)).toContain(message);
  });
});

describe('Ryu', () => {
  const end = (n: number, port: string): object => ({ dpid: `000000000000001${n}`, port_no: port });
  const [left, right] = [end(1, '00000010'), end(2, '000001e1')];

  test('reads hex ports, and both directions as one link', () => {
    const text = JSON.stringify([
      { src: left, dst: right },
      { src: right, dst: left },
    ]);
    expect(linksOf(text)).toEqual(['#11:16 #12:481']);
    expect(parse(text).warnings).toEqual([]);
  });

  test('warns of a link seen one way', () => {
    expect(parse(JSON.stringify([{ src: left, dst: right }])).warnings[0]).toContain('in one direction only');
  });

  test('refuses other answers of the controller, and reserved ports', () => {
    expect(refusalOf('[{"dpid": "0000000000000001", "ports": []}]')).toContain('the entry has no src');
    expect(refusalOf(JSON.stringify([{ src: left, dst: end(2, 'fffffffe') }]))).toContain('reserved');
    expect(refusalOf(JSON.stringify([{ src: left, dst: end(2, '10') }]))).toContain('not eight hex digits');
  });
});

describe('containerlab', () => {
  const lab = (...links: string[]): string =>
    ['topology:', '  nodes: { x: {}, y: }', '  links:', ...links.map((entry) => `    - ${entry}`)].join('\n');

  test('keeps the links between nodes, and says what it skipped', () => {
    const text = lab(
      'endpoints: [x:e1-1, "y:et-0/0/0:1"]',
      'endpoints: [{ node: x, interface: e2 }, { node: y, interface: e2 }]',
      'endpoints: [x:e3, host:tap0]',
      'endpoints: [macvlan:enp0s3, x:e4]',
      'endpoints: [x:e5, mgmt-net:x-e5]',
      '{ type: vxlan, endpoint: { node: x, interface: e6 }, vni: 9 }',
    );
    expect(linksOf(text)).toEqual(['x:e1-1 y:et-0/0/0:1', 'x:e2 y:e2']);
    expect(parse(text).warnings).toHaveLength(4);
  });

  test.each([
    ['endpoints: [x:e1, z:e1]', 'f:4: the node "z" is not under nodes'],
    ['endpoints: [x:e1]', 'f:4: a link must have two endpoints'],
    ['endpoints: [x, y]', 'f:4: the endpoint "x" is not node:interface'],
  ])('refuses %s', (entry, message) => {
    expect(refusalOf(lab(entry))).toBe(message);
  });
});
