/** Each form of kubeconfig is given to the real kubectl and to tierscale, and the API server must see the same user. */
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { KubeClient } from '../../src/kube/client.js';
import { Connection } from '../../src/kube/connection.js';
import { Informer } from '../../src/kube/informer.js';
import { ControlPlane } from '../../testbed/cluster/control-plane.js';
import { TIERSCALE } from '../../testbed/cluster/operator.js';
import { binary, execute, scratchFolder } from '../../testbed/cluster/process.js';
import { pause } from '../../testbed/cluster/wait.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { manifest, shopInput } from '../support/builders.js';
import { certificate } from '../support/certificates.js';
import { tierscale } from '../support/command.js';
import { httpProxy, socksProxy } from '../support/forward-proxy.js';
import { FaultProxy } from '../support/proxy.js';

const root = certificate('root');
const intermediate = certificate('intermediate', { issuer: root });
const serving = certificate('server', { issuer: intermediate, hosts: ['kube.test', LOOPBACK, '::1'] });
const [alice, bob] = ['alice', 'bob'].map((name) => certificate(name, { issuer: root, hosts: [] }));
const ROBOT = 'system:serviceaccount:default:robot';
const V1 = 'client.authentication.k8s.io/v1';

let plane, admin, robot, folder;
beforeAll(async () => {
  folder = scratchFolder();
  const apiServerArgs = [
    `--client-ca-file=${write('root.crt', root.cert)}`,
    `--tls-sni-cert-key=${write('server.crt', serving.cert)},${write('server.key', serving.key)}:kube.test`,
  ];
  plane = await ControlPlane.start({ controllers: [], apiServerArgs });
  admin = parse(readFileSync(plane.kubeconfig, 'utf8')).users[0].user.token;
  await plane.kubectl('create', 'serviceaccount', 'robot');
  robot = await plane.tokenOf('default', 'robot');
  await plane.installCrd();
});
afterEach(() => {
  vi.unstubAllEnvs();
  folder = scratchFolder();
});
afterAll(() => plane?.stop());

function write(name, content) {
  const path = join(folder, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : stringify(content));
  return path;
}

async function closing(starting) {
  const server = await starting;
  onTestFinished(() => (server.close ?? server.stop).call(server));
  return server;
}

const ownCluster = () => ({
  server: `https://${LOOPBACK}:${plane.port}`,
  'certificate-authority': plane.certificateFile,
});
const viaIntermediate = (server) => ({ server, 'certificate-authority-data': btoa(intermediate.cert) });
const named = (kind, name, fields) => ({ name, [kind]: fields });

function config({ cluster = ownCluster(), user = { token: admin } } = {}) {
  return {
    apiVersion: 'v1',
    kind: 'Config',
    'current-context': 'here',
    clusters: [named('cluster', 'here', cluster)],
    users: [named('user', 'me', user)],
    contexts: [named('context', 'here', { cluster: 'here', user: 'me' })],
  };
}

const REVIEW = { apiVersion: 'authentication.k8s.io/v1', kind: 'SelfSubjectReview' };
const REVIEWS = `/apis/${REVIEW.apiVersion}/selfsubjectreviews`;
const whoIs = async (connection) => (await new KubeClient(connection).create(REVIEWS, REVIEW)).status.userInfo;

function environment(KUBECONFIG, more) {
  const none = ['HTTPS_PROXY', 'HTTP_PROXY', 'NO_PROXY'].flatMap((name) => [name, name.toLowerCase()]);
  const env = { ...Object.fromEntries(none.map((name) => [name, ''])), KUBECONFIG, ...more };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  return { PATH: process.env.PATH, HOME: folder, ...env };
}

const kubectlWho = (env, ...flags) => execute(binary('kubectl'), ['auth', 'whoami', '-o', 'json', ...flags], '', env);

/** The user that both are taken for. `paths` is the value of KUBECONFIG. */
async function agreedFor(paths, more) {
  const { stdout, stderr } = await kubectlWho(environment(paths, more));
  expect(stdout, stderr).not.toBe('');
  const ours = await whoIs(new Connection());
  expect(ours).toEqual(JSON.parse(stdout).status.userInfo);
  return ours;
}

const agreed = async (parts, more) => (await agreedFor(write('config', config(parts)), more)).username;

/** A gateway before the API server, for what the server itself no longer does. `alter` may change a request. */
async function gateway(alter = () => {}) {
  const handle = (request, response) => {
    if (alter(request, response) === false) return;
    const { method, url: path, headers } = request;
    const options = {
      host: LOOPBACK,
      port: plane.port,
      method,
      path,
      headers,
      ca: intermediate.cert,
      servername: 'kube.test',
      allowPartialTrustChain: true,
    };
    const onward = https.request(options, (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)));
    request.pipe(onward.on('error', () => response.destroy()));
  };
  return (await closing(listen(https.createServer(serving, handle)))).port;
}

/** A plugin in the kubeconfig's folder. It logs each KUBERNETES_EXEC_INFO, and prints what is in `reply`. */
function plugin(status, settings, before = '') {
  const reply = write(
    'reply',
    JSON.stringify({ apiVersion: settings?.apiVersion ?? V1, kind: 'ExecCredential', status }),
  );
  chmodSync(
    write('bin/plugin', `#!/bin/sh\necho "$KUBERNETES_EXEC_INFO" >> ${folder}/runs\n${before}\ncat ${reply}\n`),
    0o755,
  );
  return {
    exec: {
      apiVersion: V1,
      command: './bin/plugin',
      interactiveMode: 'IfAvailable',
      args: null,
      env: null,
      ...settings,
    },
  };
}
const runs = () =>
  readFileSync(join(folder, 'runs'), 'utf8')
    .trim()
    .split(/\n+/)
    .map((line) => JSON.parse(line));
const asCertificate = ({ cert, key }) => ({ clientCertificateData: cert, clientKeyData: key });

describe('a cluster', () => {
  it.each(
    Object.entries({
      'whose CA is an intermediate, under a tls-server-name': async () => ({
        ...viaIntermediate(ownCluster().server),
        'tls-server-name': 'kube.test',
      }),
      'that is not verified': async () => ({ server: ownCluster().server, 'insecure-skip-tls-verify': true }),
      'under a path prefix, as with Rancher': async () => {
        const strip = (request) => void (request.url = request.url.split('/k8s/clusters/c-1')[1] ?? '/lost');
        return viaIntermediate(`https://${LOOPBACK}:${await gateway(strip)}/k8s/clusters/c-1/`);
      },
      'at an IPv6 address': async () => ({
        ...viaIntermediate(`https://[::1]:${await gateway()}`),
        'proxy-url': `http://${(await closing(httpProxy())).address}`,
      }),
    }),
  )('%s', async (_name, cluster) => {
    expect(await agreed({ cluster: await cluster() })).toBe('admin');
  });

  it("whose CA is among the system's", async () => {
    const cluster = { server: `https://${LOOPBACK}:${await gateway()}` };
    expect(await agreed({ cluster }, { SSL_CERT_FILE: write('system.crt', intermediate.cert) })).toBe('admin');
  });

  it.each(['http://', ''])('at %shost:port, as from kubectl proxy, is sent no credentials', async (scheme) => {
    const sent = [];
    const server = http.createServer((request, response) => {
      sent.push(request.headers.authorization);
      void plane.client
        .create(REVIEWS, REVIEW)
        .then((review) => response.setHeader('Content-Type', 'application/json').end(JSON.stringify(review)));
    });
    const { port } = await closing(listen(server));
    expect(await agreed({ cluster: { server: `${scheme}${LOOPBACK}:${port}` } })).toBe('admin');
    expect(sent).toEqual([undefined, undefined]);
  });

  it.each([
    ['proxy-url', 'http://me:p%40ss@', () => httpProxy({ account: 'me:p@ss' })],
    ['proxy-url', 'https://', () => httpProxy({ tls: serving })],
    ['proxy-url', 'socks5://', socksProxy],
    ['HTTPS_PROXY', 'http://', httpProxy],
    ['https_proxy', '', httpProxy],
  ])('behind %s: %s', async (setting, scheme, start) => {
    const proxy = await closing(start());
    const given = { [setting]: scheme + proxy.address };
    const [inFile, inEnv] = setting === 'proxy-url' ? [given, { NO_PROXY: '*' }] : [{}, given];
    const cluster = { ...viaIntermediate(`https://kube.test:${plane.port}`), ...inFile };
    expect(await agreed({ cluster }, inEnv)).toBe('admin');
    expect(proxy.asked.map((line) => line.split(' ')[1])).toEqual(Array(2).fill(`kube.test:${plane.port}`));
  });

  it('on loopback is reached past HTTPS_PROXY', async () => {
    const proxy = await closing(httpProxy());
    expect([await agreed({}, { HTTPS_PROXY: proxy.address }), proxy.asked]).toEqual(['admin', []]);
  });
});

describe('a user', () => {
  const inline = ({ cert, key }) => ({ 'client-certificate-data': btoa(cert), 'client-key-data': btoa(key) });

  it.each([
    ['a tokenFile', ROBOT, () => (write('token', `${robot}\n`), { tokenFile: 'token' })],
    ['a tokenFile and a token', ROBOT, () => ({ token: admin, tokenFile: write('token', robot) })],
    ['a token and a tokenFile that is gone', 'admin', () => ({ token: admin, tokenFile: 'gone' })],
    ['a certificate', 'alice', () => inline(alice)],
    ['a plugin that gives a token', ROBOT, () => plugin({ token: robot })],
    ['a plugin that gives a certificate', 'bob', () => plugin(asCertificate(bob))],
    [
      'a v1beta1 plugin',
      ROBOT,
      () => plugin({ token: robot }, { apiVersion: `${V1}beta1`, interactiveMode: undefined }),
    ],
    ['a token and a plugin', 'admin', () => ({ token: admin, ...plugin({}, {}, 'exit 1') })],
    ['a certificate and a plugin', 'alice', () => ({ ...inline(alice), ...plugin({}, {}, 'exit 1') })],
    [
      'a plugin on the PATH, with args and env',
      ROBOT,
      () =>
        plugin(
          { token: robot },
          {
            command: 'sh',
            args: ['-c', 'cat $REPLY_FILE'],
            env: [{ name: 'REPLY_FILE', value: join(folder, 'reply') }],
          },
        ),
    ],
  ])('with %s', async (_name, who, user) => {
    expect(await agreed({ user: user() })).toBe(who);
  });

  it('with a password', async () => {
    const port = await gateway(({ headers }) => {
      if (headers.authorization === `Basic ${btoa('me:pa:ss')}`) headers.authorization = `Bearer ${robot}`;
    });
    const cluster = viaIntermediate(`https://${LOOPBACK}:${port}`);
    expect(await agreed({ cluster, user: { username: 'me', password: 'pa:ss' } })).toBe(ROBOT);
  });

  it('who acts as another', async () => {
    const extra = { 'example.com/scopes': ['view', 'edit'] };
    const user = { token: admin, as: 'józef', 'as-uid': '7', 'as-groups': ['a,b', 'c'], 'as-user-extra': extra };
    expect(await agreedFor(write('config', config({ user })))).toEqual({
      username: 'józef',
      uid: '7',
      groups: ['a,b', 'c', 'system:authenticated'],
      extra,
    });
  });

  it('of OIDC is refreshed, and kubectl goes on with the token that was written back', async () => {
    const grants = [];
    const port = await gateway((request, response) => {
      const answer = (fields) => response.setHeader('Content-Type', 'application/json').end(JSON.stringify(fields));
      if (request.url !== '/token') answer({ token_endpoint: `https://${LOOPBACK}:${port}/token` });
      else
        void text(request).then((form) => {
          grants.push([request.headers.authorization, form]);
          answer({ access_token: 'unused', id_token: robot, refresh_token: 'second' });
        });
      return false;
    });
    const settings = {
      'idp-issuer-url': `https://${LOOPBACK}:${port}`,
      'idp-certificate-authority-data': btoa(intermediate.cert),
      'client-id': 'id',
      'client-secret': 'secret',
      'id-token': `e30.${Buffer.from('{"exp":1}').toString('base64url')}.x`,
      'refresh-token': 'first',
    };
    const user = { 'auth-provider': { name: 'oidc', config: settings } };
    const file = write('config', config({ user }));
    expect((await whoIs(new Connection(file))).username).toBe(ROBOT);
    expect(readFileSync(file, 'utf8')).toContain('refresh-token: second');
    expect([(await agreedFor(file)).username, grants.length]).toEqual([ROBOT, 1]);
    await agreed({ user });
    expect(grants[0]).toEqual(grants[1]);
  });
});

describe('a plugin', () => {
  it('is told what kubectl tells it', async () => {
    const extensions = [{ name: 'client.authentication.k8s.io/exec', extension: { audience: 'shop' } }];
    const cluster = { ...viaIntermediate(ownCluster().server), 'tls-server-name': 'kube.test', extensions };
    await agreed({ cluster, user: plugin({ token: robot }, { provideClusterInfo: true }) });
    const [theirs, ours] = runs();
    expect([ours, ours.spec.cluster.config]).toEqual([theirs, { audience: 'shop' }]);
  });

  it('runs once for many requests, and again when its certificate expires', async () => {
    const expirationTimestamp = new Date(Date.now() + 3000).toISOString();
    const connection = new Connection(
      write('config', config({ user: plugin({ ...asCertificate(alice), expirationTimestamp }) })),
    );
    const users = await Promise.all([1, 2, 3].map(() => whoIs(connection)));
    expect([users[2].username, runs().length]).toEqual(['alice', 1]);
    plugin(asCertificate(bob));
    await pause(3);
    expect([(await whoIs(connection)).username, runs().length]).toEqual(['bob', 2]);
  });

  it('runs again when its token is refused', async () => {
    const replace = `[ $(wc -l < ${folder}/runs) = 1 ] || sed -i s/revoked/${admin}/ ${folder}/reply`;
    const connection = new Connection(write('config', config({ user: plugin({ token: 'revoked' }, {}, replace) })));
    expect((await whoIs(connection)).username).toBe('admin');
  });

  it('can prompt at the terminal', async () => {
    const prompt = 'echo "Code?" >&2; read code; [ "$code" = 1234 ] || exit 1';
    const env = environment(
      write('config', config({ user: plugin({ token: admin }, { interactiveMode: 'Always' }, prompt) })),
    );
    const inTerminal = async (command) =>
      (await execute('script', ['-qec', command, '/dev/null'], '1234\n', env)).stdout;
    expect(await inTerminal(`${binary('kubectl')} auth whoami`)).toMatch(/Code\?[^]*admin/);
    expect(await inTerminal(`${process.execPath} ${TIERSCALE} explain none`)).toMatch(
      /Code\?[^]*has no TierAllocation named/,
    );
    expect(runs().map(({ spec }) => spec.interactive)).toEqual([true, true]);
  });

  it('is heard, and gets no input, where there is no terminal', async () => {
    const user = plugin({ token: admin }, {}, 'echo "Open the link" >&2; read code && exit 1');
    const { stderr } = await tierscale(
      ['explain', 'none', '--kubeconfig', write('config', config({ user }))],
      'piped\n',
    );
    expect(stderr).toMatch(/Open the link[^]*has no TierAllocation named/);
  });
});

describe('the files', () => {
  it('of KUBECONFIG are merged: the first wins, paths go by their own file, and a missing or empty one is skipped', async () => {
    write('a/ca.crt', readFileSync(plane.certificateFile));
    write('b/alice.crt', alice.cert);
    write('b/alice.key', alice.key);
    const { clusters, contexts, users } = config({
      cluster: { ...ownCluster(), 'certificate-authority': 'ca.crt' },
      user: { 'client-certificate': 'alice.crt', 'client-key': '../b/alice.key' },
    });
    const paths = [
      join(folder, 'missing'),
      write('empty', ''),
      write('a/config', {
        clusters: [...clusters, named('cluster', 'unfinished', {})],
        users: null,
        'current-context': '',
      }),
      '',
      write('b/config', { users, contexts, 'current-context': 'here' }),
      write('c/config', { ...config({ cluster: { server: `https://${LOOPBACK}:1` } }), 'current-context': 'other' }),
    ];
    expect((await agreedFor(paths.join(':'))).username).toBe('alice');
  });

  it.each([
    ['JSON', (yaml) => JSON.stringify(parse(yaml), null, '\t')],
    ['UTF-16 with CRLF', (yaml) => Buffer.from(`\ufeff${yaml.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-8 with a byte-order mark and CR', (yaml) => `\ufeff${yaml.replaceAll('\n', '\r')}`],
    [
      'YAML 1.1 and a second document',
      (yaml) => `---\n${yaml.replace(/certificate-authority:.*/, 'insecure-skip-tls-verify: yes')}---\n`,
    ],
  ])('may be %s', async (_name, rewrite) => {
    expect((await agreedFor(write('config', rewrite(stringify(config()))))).username).toBe('admin');
  });

  it('may change their current context without moving a running command, and --context picks another', async () => {
    const both = config();
    both.users.push(named('user', 'robot', { token: robot }));
    both.contexts.push(named('context', 'other', { cluster: 'here', user: 'robot', namespace: 'shop' }));
    const file = write('config', both);
    const { stderr } = await tierscale(['explain', 'none', '--kubeconfig', file, '--context', 'other']);
    expect(stderr).toMatch(/robot.* in the namespace "shop"/);
    const connection = new Connection(file);
    write('config', { ...both, 'current-context': 'other' });
    connection.forgetCredentials();
    expect((await whoIs(connection)).username).toBe('admin');
  });
});

it.each([
  [
    /certificate-authority .*gone \(ENOENT\)/,
    () => ({ cluster: { ...ownCluster(), 'certificate-authority': 'gone' } }),
  ],
  [
    /certificate-authority-data of "here" holds no/,
    () => ({ cluster: { server: ownCluster().server, 'certificate-authority-data': btoa('x') } }),
  ],
  [/proxy-url of "here" must be/, () => ({ cluster: { ...ownCluster(), 'proxy-url': 'ftp://me:hunter2@p' } })],
  [/tokenFile .*gone \(ENOENT\)/, () => ({ user: { tokenFile: 'gone' } })],
  [/no client-key/, () => ({ user: { 'client-certificate-data': btoa(alice.cert) } })],
  [/as-groups .* no "as"/, () => ({ user: { token: admin, 'as-groups': ['view'] } })],
  [/user "me": as-groups: .*expected array/, () => ({ user: { token: admin, as: 'x', 'as-groups': 'hunter2' } })],
  [/"gcp" .* gke-gcloud-auth-plugin/, () => ({ user: { 'auth-provider': { name: 'gcp' } } })],
  [
    /exec command \.\/gone was not found: Install it/,
    () => ({ user: plugin({}, { command: './gone', installHint: 'Install it' }) }),
  ],
  [/plugin failed with exit status 3/, () => ({ user: plugin({}, {}, 'exit 3') })],
  [/plugin did not print an ExecCredential/, () => ({ user: plugin({}, {}, 'echo hunter2') })],
  [/interactiveMode: Always/, () => ({ user: plugin({ token: admin }, { interactiveMode: 'Always' }) })],
])('what kubectl refuses is named: %s', async (message, parts) => {
  expect((await kubectlWho(environment(write('config', config(parts()))))).status).toBe(1);
  const error = await (async () => whoIs(new Connection()))().catch((reason) => reason);
  expect(error.message).toMatch(message);
  expect(error.message).not.toContain('hunter2');
});

it('a cache is filled again when the server turns out to be behind it, as after a restore', async () => {
  const path = '/api/v1/namespaces/default/configmaps';
  const proxy = await closing(FaultProxy.start(plane.port, plane.identity));
  const lost = { metadata: { namespace: 'default', name: 'lost' } };
  proxy.intercept = (_request, response) => {
    proxy.intercept = undefined;
    return response.end(JSON.stringify({ metadata: { resourceVersion: '9000000' }, items: [lost] }));
  };
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const client = new KubeClient(new Connection(plane.kubeconfigFor({ server: proxy.url })));
  const informer = new Informer(client, { path, trim: () => true, onTrouble() {} }, stop.signal);
  await expect.poll(() => proxy.requests.at(-1)).toContain('resourceVersion=9000000');
  await plane.kubectl('create', 'configmap', 'new');
  expect([...informer.items.keys()]).toEqual(['default/lost']);
  proxy.endStreams('');
  await expect.poll(() => [...informer.items.keys()]).toEqual(['default/new']);
});

it('a resource that no operator has seen reads as not yet observed, and a stored status is left as it is', async () => {
  const statusOf = async () => JSON.parse(await plane.kubectl('get', 'ta/shop', '-o', 'json')).status;
  const wait = (timeout) => plane.tryKubectl(['wait', 'ta/shop', '--for=condition=Ready', `--timeout=${timeout}`]);
  await plane.apply('default', manifest(shopInput()));
  expect(await statusOf()).toEqual({ observedGeneration: -1 });
  expect((await wait('1s')).stderr).toContain('timed out');
  expect((await tierscale(['explain', 'shop', '--kubeconfig', plane.kubeconfig])).stderr).toContain('has no status');

  const { status } = JSON.parse(readFileSync('test/controller/fixtures/v1alpha1-5d4fa0a.json', 'utf8'));
  const stored = {
    ...status,
    observedGeneration: 1,
    conditions: status.conditions.map((one) => ({ ...one, observedGeneration: 1 })),
  };
  const waiting = wait('30s');
  const path = '/apis/tierscale.dev/v1alpha1/namespaces/default/tierallocations/shop/status';
  await plane.client.patch(path, [{ op: 'add', path: '/status', value: stored }]);
  expect([(await waiting).status, await statusOf()]).toEqual([0, stored]);
  expect(await plane.tryKubectl(['diff', '-f', '-'], JSON.stringify(manifest(shopInput())))).toMatchObject({
    status: 0,
  });
});
