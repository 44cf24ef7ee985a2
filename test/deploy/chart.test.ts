import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { addSettingFlags, FLAG_KEYS, loadSettings } from '@linkvet/config';
import { PARTITIONS } from '@linkvet/decider';
import { SERVICES } from '@linkvet/events';
import { describe, expect, it } from 'vitest';
import { validate } from './rig/schemas.ts';
import {
  componentOf,
  makeSecrets,
  manifestsIn,
  named,
  ON_BACKLOG,
  parseYaml,
  podOf,
  render,
  ROOT,
  template,
  tool,
  workloadsIn,
  type Manifest,
} from './rig/tools.ts';

// A tool in this folder brings an older one.
const { Command } = createRequire(ROOT)('commander');

const PRODUCTION = ['--values', 'k8s/production.yaml'];
const [bundled, production, openShift, kustomized] = await Promise.all([
  render(),
  render(...PRODUCTION, ...ON_BACKLOG),
  render('--values', 'k8s/openshift.yaml'),
  tool('kubectl', 'kustomize', 'k8s/overlay').then(manifestsIn),
]);
const readText = (path: string) => readFile(join(ROOT, path), 'utf8');

function selects({ matchLabels, matchExpressions = [] }: Manifest, workload: Manifest): boolean {
  const { labels } = podOf(workload).metadata;
  return (
    Object.entries(matchLabels).every(([key, value]) => labels[key] === value) &&
    matchExpressions.every(({ key, values }: Manifest) => values.includes(labels[key]))
  );
}

it('gives an alternate master secret to those who hold the master secret', async () => {
  const manifests = await render('--set', 'alternateMasterSecret=true');
  const holders = workloadsIn(manifests).filter((each) =>
    JSON.stringify(each).includes('ALTERNATE_MASTER_SECRET_FILE'),
  );
  expect(holders.map(componentOf).sort()).toEqual(['edge', 'hmac', 'recorder']);
  expect(manifests.find(({ kind }) => kind === 'Secret')?.data).toHaveProperty('ALTERNATE_MASTER_SECRET');
});

describe.each(Object.entries({ bundled, production, openShift, kustomized }))(
  'the %s manifests',
  (_name, manifests) => {
    const workloads = workloadsIn(manifests);
    const doctor = manifests === kustomized ? [] : ['doctor'];

    it('fit the Kubernetes schemas', () => {
      for (const manifest of manifests) expect(() => validate(manifest)).not.toThrow();
    });

    it('meet the restricted pod security profile', () => {
      for (const { spec: pod } of workloads.map(podOf)) {
        expect(pod.securityContext).toMatchObject({ runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } });
        if (manifests === openShift) expect(JSON.stringify(pod)).not.toMatch(/"(runAsUser|runAsGroup|fsGroup)"/);
        else expect(pod.securityContext.runAsUser).toBeGreaterThan(0);
        expect(JSON.stringify(pod)).not.toMatch(
          /"(host[A-Z]\w*|sysctls|seLinuxOptions|appArmorProfile|initContainers)"/,
        );
        for (const volume of pod.volumes ?? [])
          expect(['name', 'configMap', 'secret', 'projected', 'emptyDir']).toEqual(
            expect.arrayContaining(Object.keys(volume)),
          );
        for (const { securityContext } of pod.containers)
          expect(securityContext).toEqual({
            allowPrivilegeEscalation: false,
            readOnlyRootFilesystem: true,
            capabilities: { drop: ['ALL'] },
          });
      }
    });

    it('give each service a Deployment, a disruption budget, and an autoscaler or else a count', () => {
      for (const service of SERVICES) {
        const deployment = named(manifests, 'Deployment', `linkvet-${service}`);
        const budget = named(manifests, 'PodDisruptionBudget', `linkvet-${service}`);
        expect(workloads.filter((each) => selects(budget.spec.selector, each))).toEqual([deployment]);
        const scalers = manifests.filter(({ spec }) => spec?.scaleTargetRef?.name === `linkvet-${service}`);
        expect(scalers).toHaveLength('replicas' in deployment.spec ? 0 : 1);
      }
    });

    it('give each secret only to those who need it', () => {
      const holders = (key: string) =>
        workloads
          .filter((each) => JSON.stringify(each).includes(`"key":"${key}"`))
          .map(componentOf)
          .sort();
      expect(holders('MASTER_SECRET')).toEqual(['edge', 'hmac', 'recorder']);
      expect(holders('TOKEN')).toEqual(['api']);
      expect(holders('NATS_PASSWORD_ENFORCER').filter((holder) => holder !== 'nats')).toEqual(['enforcer']);
      expect(holders('DATABASE_OWNER_PASSWORD')).toEqual(
        manifests === production ? [] : ['migrate', 'postgres', 'recorder'],
      );
    });

    it('deny all traffic but what is named, and keep verifiers from the database', () => {
      const policies = manifests.filter(({ kind }) => kind === 'NetworkPolicy');
      const { spec: deny } = named(policies, 'NetworkPolicy', 'linkvet-default-deny');
      expect(deny).toEqual({ podSelector: expect.anything(), policyTypes: ['Ingress', 'Egress'] });
      expect(workloads.filter((each) => !selects(deny.podSelector, each))).toEqual([]);
      for (const rule of policies.flatMap(({ spec }) => spec.ingress ?? spec.egress ?? []))
        expect(rule.from ?? rule.to).not.toHaveLength(0);

      const mayReach = (port: number) =>
        workloads
          .filter((each) =>
            policies.some(({ spec }) => selects(spec.podSelector, each) && spec.egress?.[0].ports[0].port === port),
          )
          .map(componentOf)
          .sort();
      expect(mayReach(5432)).toEqual(['api', 'migrate', 'recorder']);
      expect(mayReach(4222)).toEqual(SERVICES.toSorted());
      expect(mayReach(8653)).toEqual(doctor);
      expect(mayReach(manifests === openShift ? 5353 : 53)).toEqual([...SERVICES, 'migrate', ...doctor].sort());
      const intoApi = named(policies, 'NetworkPolicy', 'linkvet-into-api').spec.ingress[0].from.at(-1);
      expect(workloads.filter((each) => selects(intoApi.podSelector, each)).map(componentOf)).toEqual(doctor);
    });
  },
);

describe('the chart', () => {
  it.each([[[]], [PRODUCTION]])('passes helm lint with %j', async (flags) => {
    expect(await tool('helm', 'lint', '--strict', 'k8s/chart', ...flags)).toContain('0 chart(s) failed');
  });

  it('is checked by schemas that notice a misspelt field and a wrong type', () => {
    const text = JSON.stringify(named(bundled, 'Deployment', 'linkvet-edge'));
    expect(() => validate(JSON.parse(text.replace('"readOnly"', '"readonly"')))).toThrow('volumeMounts/0/readonly');
    expect(() => validate(JSON.parse(text.replace(':9464}', ':"9464"}')))).toThrow('containerPort');
  });

  it('is in step with the files rendered from it (to render them again: npx vitest run test/deploy/chart --update)', async () => {
    const note = '# Rendered from k8s/chart by: npx vitest run test/deploy/chart --update\n';
    const rendered = await template('--skip-tests', '--set', 'existingSecret=linkvet');
    // Releases of Helm differ in the blank lines between documents.
    await expect(note + rendered.replace(/\n+(?=---\n)/g, '\n')).toMatchFileSnapshot(
      join(ROOT, 'k8s/manifests/linkvet.yaml'),
    );
    const accounts = named(bundled, 'ConfigMap', 'linkvet-nats-accounts').data['accounts.conf'];
    await expect(note + accounts).toMatchFileSnapshot(join(ROOT, 'infra/compose/accounts.conf'));
  });

  it('is in step with the product and with make-secrets.sh', async () => {
    expect(parseYaml(await readText('k8s/chart/Chart.yaml')).appVersion).toBe(
      JSON.parse(await readText('package.json')).version,
    );
    const { definitions } = JSON.parse(await readText('k8s/chart/values.schema.json'));
    expect(definitions.service.properties.maxReplicas.maximum).toBe(PARTITIONS);
    expect(Object.keys(named(bundled, 'Secret', 'linkvet').data).sort()).toEqual(
      Object.keys(await makeSecrets()).sort(),
    );
  });

  it('writes production settings that linkvet accepts', async () => {
    const load = async (service: string) => {
      const settings = parseYaml(named(production, 'ConfigMap', `linkvet-${service}`).data['linkvet.yaml']);
      const flags = Object.entries(settings).map(([key, value]) => (value === true ? `--${key}` : `--${key}=${value}`));
      const command = addSettingFlags(new Command().exitOverride(), FLAG_KEYS).parse(flags, { from: 'user' });
      const { env } = named(production, 'Deployment', `linkvet-${service}`).spec.template.spec.containers[0];
      const secrets = env.flatMap(({ name }: Manifest) => /^(LINKVET_\w+)_FILE$/.exec(name)?.[1] ?? []);
      const variables = Object.fromEntries(secrets.map((name: string) => [name, name.repeat(3)]));
      return (await loadSettings(command, { ...variables, LINKVET_NATS_USER: service })).settings;
    };
    expect(await load('edge')).toMatchObject({ guard: { port: 6653 }, tlsCa: '/etc/linkvet/tls/ca.crt' });
    expect(await load('recorder')).toMatchObject({
      natsReplicas: 3,
      streamMaxBytes: 2 ** 33,
      retentionMs: 90 * 86_400_000,
    });
    expect(await load('api')).toMatchObject({
      monitor: true,
      floodRatePerSecond: 200,
      ruleTables: [
        { switch: 'leaf1', table: 100 },
        { switch: null, table: 0 },
      ],
    });
  });

  it.each(['policy.strict=true', 'policy.monitor=true,policy.without-controller=keep,policy.rule-table=100'])(
    'restarts only the api, and no edge, for %s',
    async (policy) => {
      const changed = (await render('--set', policy)).filter(
        (each) =>
          each.kind === 'Deployment' &&
          JSON.stringify(each) !== JSON.stringify(named(bundled, each.kind, each.metadata.name)),
      );
      expect(changed.map(componentOf)).toEqual(['api']);
    },
  );

  it('keeps the database owner from a recorder that prunes nothing', async () => {
    const recorder = named(await render('--set', 'logMaxBytes=off'), 'Deployment', 'linkvet-recorder');
    expect(JSON.stringify(recorder)).not.toContain('OWNER');
  });

  it('scales only the api by itself', () => {
    expect(bundled.filter(({ spec }) => spec?.scaleTargetRef).map(componentOf)).toEqual(['api']);
  });

  it('has NATS sync every write, and reserve what the largest streams that it accepts need', async () => {
    const config = named(await render('--set', 'nats.streamMaxBytes=1920MiB'), 'ConfigMap', 'linkvet-nats').data[
      'nats.conf'
    ];
    expect(config).toContain('sync_interval: always\n');
    expect(config).toContain(`max_file_store: ${2 * 1920 * 2 ** 20}\n`);
  });

  it('gives switches a Service without affinity, or the one that is asked for', async () => {
    expect(named(bundled, 'Service', 'linkvet-openflow').spec.sessionAffinity).toBe('None');
    const fixed = {
      type: 'LoadBalancer',
      sessionAffinity: 'ClientIP',
      clusterIP: 'fd00::53',
      loadBalancerIP: '192.0.2.1',
    };
    const openflow = { allowFrom: ['192.0.2.0/24'], service: { ...fixed, nodePort: 30653 } };
    const service = named(
      await render('--set-json', `openflow=${JSON.stringify(openflow)}`),
      'Service',
      'linkvet-openflow',
    );
    validate(service);
    expect(service.spec).toMatchObject({ ...fixed, ports: [{ port: 6653, nodePort: 30653 }] });
  });

  it('renders the same twice, but for generated secrets, which the cluster is then to refuse', async () => {
    const changed = (await render()).filter((each, index) => !isDeepStrictEqual(each, bundled[index]));
    expect(changed).toMatchObject([{ kind: 'Secret', immutable: true }]);
    expect(bundled.find(({ kind }) => kind === 'Job')!.spec).not.toHaveProperty('ttlSecondsAfterFinished');
  });

  it('takes the values of the first release, as --reuse-values brings them', async () => {
    const later = ['guardTlsSecret', 'platformUserIds', 'services.port-history', 'services.api.targetCpuPercent'];
    later.push(
      ...['clusterIP', 'loadBalancerIP', 'nodePort', 'sessionAffinity'].map((key) => `openflow.service.${key}`),
    );
    const reused = await render('--set', later.map((key) => `${key}=null`).join(), '--set', 'defaults.autoscaler=cpu');
    const isScaler = ({ kind }: Manifest) => kind === 'HorizontalPodAutoscaler';
    const namesIn = (manifests: Manifest[]) =>
      manifests.filter((each) => !isScaler(each)).map(({ metadata }) => metadata.name);
    expect(namesIn(reused)).toEqual(namesIn(bundled));
    expect(reused.filter(isScaler)).toHaveLength(SERVICES.length - 1);
    for (const manifest of reused) validate(manifest);
  });

  it.each(['1st', 'linkvet.eu'])('refuses a release named %s, as no Service can be', async (name) => {
    await expect(tool('helm', 'template', name, 'k8s/chart')).rejects.toThrow('must start with a letter');
  });

  it.each([
    ['services.latancy.replicas=2', 'latancy'],
    ['policy.rule-table=255', 'rule-table'],
    ['policy.found-in-place=trust', 'found-in-place'],
    ['policy.stritc=true', 'stritc'],
    ['services.latency.maxReplicas=17', 'maxReplicas'],
    ['services.api.replicas=5', 'more replicas than maxReplicas'],
    ['services.latency.autoscaler=backlog', 'needs prometheus.url'],
    ['nats.streamMaxBytes=2GiB', 'raise the second to 6Gi'],
    ['nats.streamMaxBytes=1921MiB', 'must fit in 75%'],
    ['nats.streamMaxBytes=3GiB,nats.bundled.storage=8G', 'raise the second to 8Gi'],
    ['openflow.service.nodePort=30653', 'nodePort needs the type'],
    ['openflow.service.loadBalancerIP=192.0.2.1', 'needs the type LoadBalancer'],
    ['openflow.service.clusterIP=None', 'clusterIP'],
    ['nats.streamReplicas=3', 'needs a cluster'],
    ['nats.urls={nats://user:password@nats:4222}', 'urls'],
    ['openflow.service.type=LoadBalancer', 'openflow.allowFrom must name'],
    ['guard=controller:6653', 'networkPolicy.egress.controller needs a rule'],
    ['guard=controller:6653,policy.discovery=quiet', 'cannot be quiet'],
  ])('refuses %s', async (setting, cause) => {
    await expect(template('--set', setting)).rejects.toMatchObject({ stderr: expect.stringContaining(cause) });
  });
});
