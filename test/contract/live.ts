/** The part of a built checkout's contract that shows on real servers. The stage must have that checkout's CRD. */
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parse, parseAllDocuments } from 'yaml';
import { workload } from '../../testbed/cluster/objects.js';
import { Operator } from '../../testbed/cluster/operator.js';
import { binary, execute } from '../../testbed/cluster/process.js';
import { eventually } from '../../testbed/cluster/wait.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { emit } from '../cluster/stacks.js';
import { cliOf, commandFacts, fieldsOf, leaves, lost, sorted } from './facts.js';
import { SHOP } from './offline.js';

const NAMESPACE = 'contract';

/** How `init` describes a tier beyond these depends on how much of the past there is. */
const DRAFTED = /^init.*\.tiers\[\]\.(?!name|serviceDemand|minReplicas|maxReplicas)/;

const MEASURED = {
  ...SHOP,
  metadata: { name: 'shop', labels: { shard: 'a' } },
  spec: {
    ...SHOP.spec,
    observedResponseTime: { query: 'vector(0.1)' },
    scaling: { interval: '1s', headroom: '0%' },
    tiers: [
      { ...SHOP.spec.tiers[0], cpuUsage: { query: 'vector(2)' }, minReplicas: 9 },
      { ...SHOP.spec.tiers[1], cpuUsage: { query: 'vector(10)' } },
    ],
  },
};

/** Every value that the chart has had, away from its default. */
const VALUES = {
  image: { repository: 'example.com/scaler', tag: 'v9', pullPolicy: 'Always', pullSecrets: ['pull'] },
  sources: { default: { url: 'https://prometheus.example' } },
  secrets: ['token'],
  namespaces: ['shop'],
  selector: 'shard=a',
  rbac: { extraTargets: [{ apiGroup: 'argoproj.io', resource: 'rollouts' }], aggregate: false },
  replicas: 3,
  logLevel: 'debug',
  resources: { requests: { cpu: '7' } },
  serviceMonitor: { enabled: true, labels: { a: 'monitor' }, interval: '7s' },
  prometheusRule: { enabled: true, labels: { a: 'rule' } },
  dashboard: { enabled: true, labels: { a: 'dashboard' } },
  networkPolicy: {
    enabled: true,
    from: [{ podSelector: { matchLabels: { a: 'peer' } } }],
    egress: [{ ports: [{ port: 53 }] }],
  },
  podAnnotations: { a: 'annotation' },
  podLabels: { a: 'label' },
  priorityClassName: 'high',
  nodeSelector: { a: 'node' },
  tolerations: [{ key: 'spot' }],
  affinity: { podAffinity: { requiredDuringSchedulingIgnoredDuringExecution: [{ topologyKey: 'zone' }] } },
  env: [{ name: 'A', value: 'b' }],
  extraArgs: ['--lease-name=mine'],
  extraVolumes: [{ name: 'extra', configMap: { name: 'extra' } }],
  extraVolumeMounts: [{ name: 'extra', mountPath: '/extra' }],
};
const OTHER_VALUES = { image: { digest: `sha256:${'0'.repeat(64)}` }, existingConfigMap: 'mine' };

/** What the values add to the chart's objects, but for wording, queries and checksums. */
export async function chartFacts(checkout) {
  const render = async (values) => {
    const args = ['template', 'tierscale', join(checkout, 'deploy/chart'), '--values=-'];
    const { stdout } = await execute(binary('helm'), args, JSON.stringify(values), { HOME: '/nonexistent' });
    return parseAllDocuments(stdout)
      .map((document) => document.toJS())
      .flatMap((object) =>
        leaves(object)
          .filter(([path]) => !/checksum|\.json$|version$|chart$|\.rules\[\]\.(expr|for|annotations)/.test(path))
          .map(([path, value]) => `chart: ${object.kind} ${path} is ${value}`),
      );
  };
  return sorted(lost([...(await render(VALUES)), ...(await render(OTHER_VALUES))], await render({})));
}

/** Stands before Prometheus, and notes what each path prefix was sent. */
async function front({ plane, prometheus }) {
  const seen = [];
  const options = { ...plane.identity, requestCert: true, rejectUnauthorized: false };
  const server = createServer(options, (incoming, response) => {
    const [, prefix, rest] = /^\/(\w+)(.*)/.exec(incoming.url);
    const { method, headers, socket } = incoming;
    void text(incoming).then((body) => {
      const sent = {
        authorization: headers.authorization,
        header: headers['x-tenant'],
        parameter: /\bshard=(\w+)/.exec(`${rest}&${body}`)?.[1],
        certificate: socket.getPeerCertificate().subject && 'shown',
      };
      for (const [name, value] of Object.entries(sent))
        if (value) seen.push(`Prometheus, by ${prefix}: ${name} ${value}`);
      request(prometheus.url + rest, { method, headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      )
        .on('error', () => response.destroy())
        .end(body);
    });
  });
  const { port, close } = await listen(server);
  return { url: `https://${LOOPBACK}:${port}`, seen, close };
}

async function commands(checkout, stage) {
  const { plane } = stage;
  const { url, seen, close } = await front(stage);
  const [secret, config] = [join(plane.folder, 'secret'), join(plane.folder, 'sources.yaml')];
  const [caFile, keyFile] = [plane.certificateFile, join(plane.folder, 'apiserver.key')];
  const source = { url: `${url}/config`, timeout: '20s', bearerTokenFile: 'secret', namespaces: [NAMESPACE] };
  const more = {
    tls: { caFile, certFile: caFile, keyFile },
    headerFiles: { 'X-Tenant': 'secret' },
    params: { shard: 'b' },
  };
  writeFileSync(secret, 'sesame');
  writeFileSync(config, JSON.stringify({ sources: { other: { ...source, ...more } } }));
  const to = (prefix) => `--prometheus-url ${url}/${prefix} --prometheus-ca-file ${caFile} --prometheus-timeout 20s`;
  const token = `${to('token')} --prometheus-token-file ${secret} --prometheus-header X-Tenant=a --prometheus-param shard=a`;
  const password = `${to('password')} --prometheus-user me --prometheus-password-file ${secret} --prometheus-cert-file ${caFile} --prometheus-key-file ${keyFile}`;
  const cluster = `-n ${NAMESPACE} --kubeconfig ${plane.kubeconfig}`;
  const run = (label, line, read) => commandFacts(checkout, label, line.split(' '), JSON.stringify(MEASURED), read);
  const facts = [
    await run(
      'check',
      `check -f - --name shop ${cluster} --service-account tierscale-system/tierscale -o json ${token}`,
    ),
    await run('simulate, from Prometheus', `simulate -f - -n ${NAMESPACE} --since 30m -o json ${password}`),
    await run(
      'init',
      `init web deploy/app ${cluster} --name shop --sla 900ms --percentile 95 --preset Linkerd --window 2s --source other --config ${config}`,
      parse,
    ),
    await run('init, one workload', `init web --only --since 1h --window 2s ${cluster} ${to('plain')}`, parse),
    await run('explain', `explain shop ${cluster} -o json`),
  ];
  await close();
  return [facts.flat().filter((fact) => !DRAFTED.test(fact)), seen];
}

async function served(operator) {
  const exposition = await (await operator.get('/metrics')).text();
  const series = [...exposition.matchAll(/^(tierscale_\w+)(?:\{(.*)\})? /gm)];
  return [
    [...exposition.matchAll(/^# TYPE (\w+) (\w+)/gm)].map(([, name, type]) => `metric ${name} is a ${type}`),
    series.map(([, name, labels = '']) => `metric ${name} has {${sorted(labels.match(/\w+(?==")/g) ?? []).join()}}`),
    await Promise.all(
      ['/metrics', '/healthz', '/readyz'].map(async (route) => `${route} gives ${(await operator.get(route)).status}`),
    ),
  ];
}

/** Also gives the object as the operator left it. */
export async function liveFacts(checkout, stage) {
  const { plane, exporter, prometheus } = stage;
  const get = async (...what) => JSON.parse(await plane.kubectl('-n', NAMESPACE, 'get', ...what, '-o=json'));
  await plane.kubectl('create', 'namespace', NAMESPACE);
  await plane.apply(NAMESPACE, workload('web', 3), workload('app', 16), MEASURED);
  emit(exporter, 'Linkerd', NAMESPACE, 'web', 400, 2);
  emit(exporter, 'Linkerd', NAMESPACE, 'app', 800, 10);
  const flags = `-n ${NAMESPACE} -l shard=a --leader-elect --lease-name mine --log-level debug --prometheus-url ${prometheus.url}`;
  const operator = await Operator.start(await stage.operatorKubeconfig(), flags.split(' '), undefined, cliOf(checkout));
  // Both demands are learned only after the new pods are ready, and from then on the status has all its fields.
  const path = `/apis/tierscale.dev/v1alpha1/namespaces/${NAMESPACE}/tierallocations/shop`;
  await eventually(async () => (await plane.client.get(path)).status.tiers.every((tier) => tier.serviceDemand), 200);
  const { spec, status } = await get('ta', 'shop');
  const facts = [
    await commands(checkout, stage),
    await served(operator),
    // `memory` is the operator's own: it must be read, but need not be written.
    fieldsOf('status', { ...status, conditions: [] }).filter((fact) => !fact.includes('.memory.')),
    status.conditions.map(({ type }) => `status: has the condition ${type}`),
    (await get('events', '--field-selector=reason=ScaledUp')).items.map(
      ({ involvedObject }) => `a ${involvedObject.kind} gets ScaledUp`,
    ),
    (await plane.kubectl('-n', 'tierscale-system', 'get', 'leases', '-o=name'))
      .match(/\S+/g)
      ?.map((name) => `run: holds ${name}`) ?? [],
    `run: exits with ${await operator.stop('SIGTERM')} on SIGTERM`,
  ];
  return { facts: sorted(facts), stored: { spec, status } };
}
