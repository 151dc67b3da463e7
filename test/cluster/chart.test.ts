import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { configSchema } from '../../src/prometheus/config.js';
import { binary, execute } from '../../testbed/cluster/process.js';
import { documentedObjects } from '../support/documents.js';
import { useStage } from './fixture.js';
import { MIDDLE, optimumAt } from './shop.js';

const world = useStage({
  install: false,
  controllers: ['deployment-controller', 'replicaset-controller', 'clusterrole-aggregation-controller'],
});

function helm(args, values = {}) {
  const { folder, kubeconfig } = world.stage.plane;
  const env = { HOME: folder, KUBECONFIG: kubeconfig };
  return execute(binary('helm'), [...args, '--values=-'], JSON.stringify(values), env);
}

/** Installs where the restricted level is enforced, and waits until the pods have been admitted. */
async function install(namespace, values) {
  const { plane } = world.stage;
  await plane.kubectl('create', 'namespace', namespace);
  await plane.kubectl('label', 'namespace', namespace, 'pod-security.kubernetes.io/enforce=restricted');
  expect(await helm(['install', 'tierscale', 'deploy/chart', '-n', namespace], values)).toMatchObject({
    status: 0,
    stderr: '',
  });
  await plane.kubectl('-n', namespace, 'rollout', 'status', 'deployment/tierscale', '--timeout=60s');
}

it('refuses Kubernetes 1.29, where the CRD cannot be installed, and accepts the 1.30 that the manual asks for', async () => {
  const on = (version) => helm(['template', 'deploy/chart', `--kube-version=${version}`], EVERYTHING);
  expect(await on('1.29.15')).toMatchObject({ status: 1, stderr: expect.stringContaining('kubeVersion') });
  for (const version of ['1.30.0', '1.30.0-gke.1']) expect(await on(version)).toMatchObject({ status: 0 });
  expect(readFileSync('docs/install.md', 'utf8')).toContain('Kubernetes 1.30 or later');
});

const anyKind = (plural, kind) => ({
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: `${plural}.monitoring.coreos.com` },
  spec: {
    group: 'monitoring.coreos.com',
    scope: 'Namespaced',
    names: { kind, plural },
    versions: [
      {
        name: 'v1',
        served: true,
        storage: true,
        schema: { openAPIV3Schema: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true } },
      },
    ],
  },
});

const EVERYTHING = {
  sources: {
    default: { url: 'https://prometheus.example', bearerTokenFile: '/etc/tierscale/secrets/prometheus/token' },
  },
  secrets: ['prometheus'],
  rbac: { extraTargets: [{ apiGroup: 'argoproj.io', resource: 'rollouts' }] },
  serviceMonitor: { enabled: true },
  prometheusRule: { enabled: true },
  dashboard: { enabled: true },
  networkPolicy: { enabled: true },
};

it('passes helm lint, with its defaults and with everything on', async () => {
  for (const values of [{}, EVERYTHING])
    expect(await helm(['lint', '--strict', 'deploy/chart'], values)).toMatchObject({ status: 0 });
});

it("gives the account and the pods what a cloud's workload identity needs", async () => {
  const url = 'https://prometheus.example';
  const sources = {
    default: { url, azuread: { workloadIdentity: {} } },
    amazon: { url, sigv4: { role_arn: 'arn:aws:iam::123456789012:role/reader' } },
    google: { url, google_iam: {} },
    mimir: { url, oauth2: { client_id: 'me', token_url: url, client_secret_file: '/secret' } },
  };
  const render = async (annotations) => {
    const { stdout, stderr } = await helm(['template', 'deploy/chart'], { sources, serviceAccount: { annotations } });
    expect(stderr).toBe('');
    const objects = parseAllDocuments(stdout).map((document) => document.toJS());
    const of = (kind) => objects.find((object) => object.kind === kind);
    expect(of('ServiceAccount').metadata.annotations).toEqual(annotations);
    expect(configSchema.parse(parse(of('ConfigMap').data['config.yaml'])).sources.google.googleIam).toEqual({});
    return of('Deployment').spec.template.metadata;
  };
  const azure = await render({ 'azure.workload.identity/client-id': '11111111-1111-1111-1111-111111111111' });
  const amazon = await render({ 'eks.amazonaws.com/role-arn': 'arn:aws:iam::123456789012:role/pod' });
  expect([azure, amazon].map(({ labels }) => labels['azure.workload.identity/use'])).toEqual(['true', undefined]);
  expect(azure.annotations).not.toEqual(amazon.annotations);
});

it.each([
  ['replica', { replica: 3 }],
  ['url', { sources: { other: { timeout: '5s' } } }],
  ['namespaces', { namespaces: 'shop' }],
  ['regoin', { sources: { default: { sigv4: { regoin: 'eu-west-1' } } } }],
  ['tokenUrl', { sources: { default: { oauth2: { clientId: 'me' } } } }],
])('refuses bad values, and names %s', async (field, values) => {
  expect(await helm(['template', 'deploy/chart'], values)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(field),
  });
});

it('is what the plain manifests are made from', async () => {
  const { stdout } = await execute('scripts/render-manifests.sh', [], '', { ...process.env, HELM: binary('helm') });
  expect(readFileSync('deploy/operator.yaml', 'utf8')).toBe(stdout);
  expect(parse(readFileSync('deploy/config.yaml', 'utf8')).sources).toEqual(
    parse(readFileSync('deploy/chart/values.yaml', 'utf8')).sources,
  );
});

it('installs with everything on, with roles that aggregate and no access to Secrets', async () => {
  const { plane } = world.stage;
  await plane.apply(
    'default',
    anyKind('servicemonitors', 'ServiceMonitor'),
    anyKind('prometheusrules', 'PrometheusRule'),
  );
  for (const plural of ['servicemonitors', 'prometheusrules'])
    await plane.established(`${plural}.monitoring.coreos.com`);
  await install('everything', EVERYTHING);
  const { items } = JSON.parse(
    await plane.kubectl(
      '-n',
      'everything',
      'get',
      'pdb,networkpolicy,servicemonitor,prometheusrule,configmap',
      '-o=json',
    ),
  );
  expect(items).toHaveLength(6);
  expect(configSchema.parse(parse(items[4].data['config.yaml'])).sources.default).toMatchObject(
    EVERYTHING.sources.default,
  );

  const may = async (user, ...what) =>
    (await plane.tryKubectl(['auth', 'can-i', `--as=${user}`, ...what])).stdout.trim();
  for (const role of ['view', 'edit'])
    await plane.kubectl('create', 'rolebinding', role, `--clusterrole=${role}`, `--user=may-${role}`);
  await expect.poll(() => may('may-edit', 'create', 'tierallocations')).toBe('yes');
  expect([
    await may('may-view', 'list', 'tierallocations'),
    await may('may-view', 'create', 'tierallocations'),
  ]).toEqual(['yes', 'no']);
  const account = 'system:serviceaccount:everything:tierscale';
  expect([await may(account, 'get', 'secrets'), await may(account, 'patch', 'deployments')]).toEqual(['no', 'no']);
  expect(await plane.kubectl('auth', 'can-i', '--list', `--as=${account}`)).toContain('rollouts.argoproj.io/scale');
});

it("serves a few namespaces with only Roles, run with the pod's own arguments", async () => {
  const { plane, prometheus } = world.stage;
  const shops = [await world.shop(), await world.shop(), await world.shop()];
  const namespaces = shops.slice(0, 2).map((shop) => shop.namespace);
  await install('narrow', { namespaces, rbac: { aggregate: false }, sources: { default: { url: prometheus.url } } });
  const manifests = await execute(binary('helm'), [
    'get',
    'manifest',
    'tierscale',
    '-n',
    'narrow',
    '--kubeconfig',
    plane.kubeconfig,
  ]);
  const objects = parseAllDocuments(manifests.stdout).map((document) => document.toJS());
  expect(objects.filter(({ kind }) => kind.startsWith('Cluster'))).toEqual([]);

  const config = join(plane.folder, 'config.yaml');
  writeFileSync(config, objects.find(({ kind }) => kind === 'ConfigMap').data['config.yaml']);
  const { args } = objects.find(({ kind }) => kind === 'Deployment').spec.template.spec.containers[0];
  const portable = args.filter((arg) => !/^(run|--config|--metrics-address)/.test(arg));
  const kubeconfig = plane.kubeconfigFor({
    namespace: 'narrow',
    user: { token: await plane.tokenOf('narrow', 'tierscale') },
  });
  const operator = await world.stage.startOperator(['--config', config, ...portable], kubeconfig);
  for (const shop of shops) await shop.apply();
  for (const shop of shops.slice(0, 2)) await shop.reaches(optimumAt(MIDDLE));
  expect(await shops[2].replicas()).toEqual([1, 1, 1]);
  expect(operator.output).not.toContain('forbidden');
});

it('the API server and the chart take every manifest in the docs and the examples', async () => {
  const { plane } = world.stage;
  await plane.installCrd();
  const objects = documentedObjects();
  const items = objects
    .filter(({ value }) => /^(tierscale.dev|apps|autoscaling)\//.test(value.apiVersion))
    .map(({ value }) => ({ ...value, metadata: { ...value.metadata, namespace: 'default' } }));
  expect(items.length).toBeGreaterThan(10);
  const list = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
  expect(await plane.tryKubectl(['create', '--dry-run=server', '-f', '-'], list)).toMatchObject({
    status: 0,
    stderr: '',
  });
  for (const { value } of objects.filter(({ title }) => title === 'values.yaml')) {
    expect(await helm(['template', 'deploy/chart'], value)).toMatchObject({ status: 0, stderr: '' });
  }
});
