import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SERVICES } from '@linkvet/events';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { eventually } from '../harness/until.ts';
import { ControlPlane } from './rig/control-plane.ts';
import { componentOf, named, parseYaml, ROOT, tool } from './rig/tools.ts';

const COMPONENTS = [...SERVICES, 'migrate', 'nats', 'postgres'].sort();
const RESTRICTED = parseYaml(await readFile(join(ROOT, 'k8s/manifests/namespace.yaml'), 'utf8'));

let plane: ControlPlane;
beforeAll(async () => void (plane = await ControlPlane.start()));
afterAll(() => plane?.close());

/** One that enforces the restricted pod security profile. */
async function createNamespace(name: string) {
  const kubectl = (args: string[], input?: string) => plane.run('kubectl', [...args, '--namespace', name], input);
  const apply = (text: string, ...flags: string[]) => kubectl(['apply', '--filename', '-', ...flags], text);
  const list = (kind: string) => plane.list(name, kind);
  await apply(JSON.stringify({ ...RESTRICTED, metadata: { ...RESTRICTED.metadata, name } }));
  return {
    kubectl,
    apply,
    list,
    helm: (...args: string[]) => plane.run('helm', [...args, '--namespace', name]),
    template: (...flags: string[]) => tool('helm', 'template', 'linkvet', 'k8s/chart', '--namespace', name, ...flags),
    secret: async () => named(await list('secrets'), 'Secret', 'linkvet'),
    expectPodsOf: (components: string[]) =>
      eventually(async () => expect([...new Set((await list('pods')).map(componentOf))].sort()).toEqual(components)),
  };
}

it('installs, and has every pod admitted where an unrestricted one is not', async () => {
  const { helm, kubectl, apply, template, expectPodsOf } = await createNamespace('bundled');
  await helm('install', 'linkvet', 'k8s/chart');
  await expectPodsOf(COMPONENTS);
  expect(await apply(await template('--show-only', 'templates/doctor.yaml'))).toContain('pod/linkvet-doctor created');
  await expect(kubectl(['run', 'control', '--image', 'none'])).rejects.toThrow('violates PodSecurity');
});

it('upgrades with its secrets kept, one added, a new migration, and only the api replaced for a policy', async () => {
  const { helm, kubectl, list, secret, expectPodsOf } = await createNamespace('upgraded');
  await helm('install', 'linkvet', 'k8s/chart');
  await expectPodsOf(COMPONENTS);
  const [first, [job]] = [await secret(), await list('jobs')];
  const { NATS_PASSWORD_PORT_HISTORY: dropped, ...older } = first.data;
  await kubectl(['patch', 'secret', 'linkvet', '--patch', '{"data": {"NATS_PASSWORD_PORT_HISTORY": null}}']);

  await helm('upgrade', 'linkvet', 'k8s/chart', '--reuse-values', '--set', 'policy.strict=true');
  const { data, immutable } = await secret();
  expect(data).toEqual({ ...older, NATS_PASSWORD_PORT_HISTORY: expect.not.stringContaining(dropped) });
  expect([first.immutable, immutable]).toEqual([undefined, undefined]);
  expect(await list('jobs')).toMatchObject([{ metadata: { name: expect.not.stringContaining(job!.metadata.name) } }]);
  await eventually(async () =>
    expect((await list('replicasets')).map(componentOf).sort()).toEqual([...SERVICES, 'api'].sort()),
  );

  await helm('uninstall', 'linkvet');
  expect((await secret()).data).toEqual(data);
});

it('gives a verifier more replicas, and changes no other pod', async () => {
  const { helm, list, expectPodsOf } = await createNamespace('scaled');
  await helm('install', 'linkvet', 'k8s/chart');
  await expectPodsOf(COMPONENTS);
  await helm('upgrade', 'linkvet', 'k8s/chart', '--set', 'services.latency.replicas=4');
  await eventually(async () =>
    expect((await list('pods')).filter((pod) => componentOf(pod) === 'latency')).toHaveLength(4),
  );
  expect((await list('replicasets')).map(componentOf).sort()).toEqual(SERVICES.toSorted());
});

it.each(['nats', 'postgres'])(
  'refuses a new size for the volume of %s until its StatefulSet is gone',
  async (server) => {
    const { helm, kubectl } = await createNamespace(`resized-${server}`);
    const resize = (to: string) =>
      helm('upgrade', '--install', 'linkvet', 'k8s/chart', '--set', `${server}.bundled.storage=${to}`);
    await resize('6144Mi');
    await resize('6Gi');
    await expect(resize('11Gi')).rejects.toThrow(`first enlarge the claim data-linkvet-${server}-0`);
    await kubectl(['delete', 'statefulset', `linkvet-${server}`, '--cascade=orphan']);
    expect(await resize('11Gi')).toContain('REVISION: 3');
  },
);

it('installs with servers of your own, a fixed address and a node port', async () => {
  const { helm, list, expectPodsOf } = await createNamespace('production');
  // This cluster has no Prometheus operator.
  const settings = 'openflow.service.nodePort=30653,openflow.service.clusterIP=10.0.0.5,prometheus.podMonitor=false';
  await helm('install', 'linkvet', 'k8s/chart', '--values', 'k8s/production.yaml', '--set', settings);
  await expectPodsOf([...SERVICES, 'migrate'].sort());
  expect(named(await list('services'), 'Service', 'linkvet-openflow').spec).toMatchObject({
    sessionAffinity: 'None',
    clusterIP: '10.0.0.5',
    loadBalancerIP: '198.51.100.53',
    ports: [{ port: 6653, nodePort: 30653 }],
  });
});

it('has its pods admitted with no user ids of their own', async () => {
  const { helm, expectPodsOf } = await createNamespace('platform');
  await helm('install', 'linkvet', 'k8s/chart', '--values', 'k8s/openshift.yaml');
  await expectPodsOf(COMPONENTS);
});

it('keeps the first secrets under a tool that only renders, and is in sync once they are named', async () => {
  const { apply, kubectl, template, secret } = await createNamespace('rendered');
  await apply(await template('--skip-tests'));
  const { data } = await secret();
  await expect(apply(await template('--skip-tests'))).rejects.toThrow('field is immutable');
  expect((await secret()).data).toEqual(data);

  const settled = await template('--skip-tests', '--set', 'existingSecret=linkvet');
  await apply(settled);
  expect(await kubectl(['diff', '--filename', '-'], settled)).toBe('');
});

it('applies as the Kustomize overlay', async () => {
  const { kubectl, expectPodsOf } = await createNamespace('linkvet');
  await kubectl(['apply', '--kustomize', 'k8s/overlay']);
  await expectPodsOf(COMPONENTS);
});
