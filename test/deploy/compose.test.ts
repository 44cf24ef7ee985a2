import { existsSync, readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { dirname, join } from 'node:path';
import { SERVICES } from '@linkvet/events';
import { expect, it } from 'vitest';
import { makeSecrets, parseYaml, PROGRAMS, ROOT, run, type Manifest } from './rig/tools.ts';

const FOLDER = join(ROOT, 'infra/compose');
const compose = parseYaml(readFileSync(join(FOLDER, 'compose.yaml'), 'utf8'));
const services = Object.entries<Manifest>(compose.services);

it('is accepted by Compose with the secrets of make-secrets.sh, and not without', async () => {
  const check = (env: Record<string, string>) =>
    run(join(PROGRAMS, 'docker-compose'), ['--env-file', devNull, 'config', '--services'], { cwd: FOLDER, env });
  const { stdout, stderr } = await check(await makeSecrets());
  expect([stdout.trim().split('\n').sort(), stderr]).toEqual([Object.keys(compose.services).sort(), '']);
  await expect(check({})).rejects.toThrow('is missing a value');
});

it('runs each service under its own NATS user, and gives the master secret to three', () => {
  for (const service of SERVICES) {
    const password = `NATS_PASSWORD_${service.toUpperCase().replace('-', '_')}`;
    expect(compose.services[service]).toMatchObject({
      command: ['run', service],
      environment: { LINKVET_NATS_USER: service, LINKVET_NATS_PASSWORD: `\${${password}:?}` },
    });
    expect(compose.services.nats.environment[password]).toBe(`"\${${password}:?}"`);
  }
  const holders = services.filter(([, { environment }]) => environment.LINKVET_MASTER_SECRET);
  expect(holders.map(([name]) => name)).toEqual(['edge', 'hmac', 'recorder']);
});

it("keeps the edge's state on a volume", () => {
  const { environment, volumes } = compose.services.edge;
  expect(volumes).toEqual([`edge:${dirname(environment.LINKVET_EDGE_STATE)}`]);
});

it('starts in monitor mode', () => {
  expect(compose.services.api.volumes).toContain(`./policy.yaml:${compose.services.api.environment.LINKVET_CONFIG}:ro`);
  expect(parseYaml(readFileSync(join(FOLDER, 'policy.yaml'), 'utf8')).monitor).toBe(true);
});

it('has what "up --wait" needs: a health check for all that stays, and the users of the database after the migration', () => {
  const namesWhere = (holds: (service: Manifest) => unknown) =>
    services.filter(([, each]) => holds(each)).map(([name]) => name);
  expect(namesWhere(({ healthcheck }) => !healthcheck)).toEqual(['migrate']);
  const waiting = namesWhere(({ depends_on }) => depends_on?.migrate?.condition === 'service_completed_successfully');
  expect([...waiting, 'migrate']).toEqual(namesWhere(({ environment }) => environment.LINKVET_DATABASE_URL));
});

it('needs only files that exist, and the image of this version', () => {
  const sources = services.flatMap(([, { volumes = [] }]) => volumes.map((volume: string) => volume.split(':')[0]));
  expect(sources.filter((source) => !(source in compose.volumes) && !existsSync(join(FOLDER, source)))).toEqual([]);
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(compose.services.edge.image).toBe(`linkvet:${version}`);
});
