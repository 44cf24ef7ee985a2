import { describe, expect, test } from 'vitest';
import { HEADER, linksOf, parse, refusalOf } from '../fixtures.ts';

describe("linkvet's CSV", () => {
  const clean = `${HEADER},kind,latency_class\n0x1,1,0x2,1,,\nZürich,swp1,0x2,2,indirect,metro\n`;
  const links = [
    { a: { switch: '0000000000000001', port: 1 }, b: { switch: '0000000000000002', port: 1 }, kind: 'direct' },
    {
      a: { switch: 'Zürich', port: 'swp1' },
      b: { switch: '0000000000000002', port: 2 },
      kind: 'indirect',
      latencyClass: 'metro',
    },
  ];

  test.each([
    ['clean', clean],
    ['semicolons', `sep=;\n${clean.replaceAll(',', ';')}`],
    ['tabs', clean.replaceAll(',', '\t')],
    ['bars', clean.replaceAll(',', '|')],
    ['padding', clean.replaceAll(',', ' \u00a0, ')],
    ['quotes', clean.replace(/[^,\n]+/g, '"$&"')],
    ['padded quotes', clean.replace(/[^,\n]+/g, ' "$&" ')],
    ['header case and spaces', clean.replace(HEADER, 'A DPID,A Port,b-dpid,BPort').replace('indirect', 'Indirect')],
    ['a commented header', `# ${clean}`],
    ['a title', `[draft] "Hall 2; cabling, a_port first\n\n${clean}`],
    ['empty rows', clean.replaceAll('\n', '\n\n,,,,,\n \n')],
    ['comments', clean.replace('\n', '\n#0x1,1,0x9,1\n# spare\n')],
    ['a repeated header', `${clean}${clean}`],
    ['extra columns', clean.replace(/^(?=.)/gm, '19" rack,"two\nlines",').replace('"two\nlines"', 'note')],
    ['trailing separators', clean.replaceAll('\n', ',,\n')],
    ['placeholders', clean.replace(',,', ',-,n/a')],
  ])('reads alike with %s', (_, text) => {
    expect(parse(text)).toEqual({ format: 'csv', switches: {}, links, warnings: [] });
  });

  test('counts lines across titles, blank rows and cells of several lines', () => {
    expect(refusalOf(`Title\n\n${HEADER},note\n\ns1,1,s2,1,"a\nb"\n\n\ns3,0,s4,1,"c\nd"\n`)).toMatch(/^f:9: port 0/);
  });

  test('takes a dpid before the label beside it', () => {
    expect(linksOf('a_switch,a_dpid,a_port,b_switch,b_dpid,b_port\ncore,0x1,1,dc1,,2')).toEqual(['#1:1 dc1:2']);
  });

  test.each([
    ['a_dpid,a_port,b_dpid\n', 'f:1: the header has no column b_port'],
    [`${HEADER},a_port\n`, 'f:1: the header has the column a_port twice'],
    [`${HEADER}\ns1,1,s2,1\n\n"s3,1,s4,1\ns5,1,s6,1\n`, 'f:4: a quote opens here and is never closed'],
    [`${HEADER},note\ns1,1,s2,1,"x\ns3,1,s4,1,y"\n`, 'f:2: a stray quote swallows the next rows'],
    [`${HEADER},note\ns1,1,s2,1,"x\ns3,1,s4,1\ns5,1,s6,1,y"\n`, 'f:2: a stray quote swallows the next rows'],
    [`${HEADER}\ns1,1,200,s2,1\n`, 'f:2: the row has more cells than the header'],
    [`${HEADER}\ns1,1,s2`, 'f:2: the port is missing'],
  ])('refuses %j', (text, message) => {
    expect(refusalOf(text)).toContain(message);
  });
});

describe("NetBox's cables", () => {
  const header = 'Label,Device A,Device B,Termination A,Termination B,Status,Type';

  test('keeps connected cables between interfaces, and says what it skipped', () => {
    const rows = [
      '#7,core (A-1041),101,et-0/0/1 (uplink),49,Connected,CAT6',
      ',core,edge,et-0/0/1,1,Decommissioning,',
      ',core,pdu,PSU0,1,Connected,Power',
      ',core,,et-0/0/2,Termination Z,Connected,',
      ',core,edge,et-0/0/3,"1,2",Connected,',
    ];
    const text = [header, ...rows].join('\n');
    expect(linksOf(text)).toEqual(['core:et-0/0/1 101:49']);
    expect(parse(text).warnings).toEqual([
      'f:3: skipped a cable whose status is "Decommissioning"',
      'f:4: skipped a cable for power',
      'f:5: skipped a cable that lacks a device or an interface at one end',
      'f:6: skipped a cable with several terminations at one end',
    ]);
  });

  test('reads the headings of older releases', () => {
    expect(linksOf('Side A,Termination A,Side B,Termination B,Status\nx,e1,y,e2,Connected')).toEqual(['x:e1 y:e2']);
  });

  test('reads the import columns, where the status is optional', () => {
    const columns = 'side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name,status';
    const rows = 'x,dcim.interface,e1,y,interface,e1,\nx,dcim.interface,e2,panel,dcim.frontport,1,connected';
    expect(linksOf(`${columns}\n${rows}`)).toEqual(['x:e1 y:e1']);
  });

  test('does not trust a row that ends before its status', () => {
    expect(refusalOf(`${header}\n,core,edge,e1,e2`)).toBe('f:2: the status is missing');
  });
});
