/**
 * One loopback server plays Prometheus and every issuer. Each endpoint that a library can reach is set to it, or is
 * switched off, and the proxy for any other leads to it too.
 */
import { createVerify, X509Certificate } from 'node:crypto';
import { chmodSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { openSource, readSources } from '../../src/cli/sources.js';
import { sourceSchema } from '../../src/prometheus/config.js';
import { signInFor } from '../../src/prometheus/sign-in/sign-in.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';
import { certificate } from '../support/certificates.js';
import { folder, refusal, saved } from '../support/files.js';
import { httpProxy } from '../support/forward-proxy.js';

const authority = certificate('authority');
const HOSTS = ['issuer.test', 'sts.test'];
const identity = certificate('server', { issuer: authority, hosts: HOSTS });
const signer = certificate('client', { issuer: authority, hosts: [], rsa: true });
const POD_TOKEN = 'eyJhbGciOiJub25lIn0.eyJzdWIiOiJwb2QifQ.c2lnbmF0dXJl';
const [CLIENT, TENANT] = ['11111111-1111-1111-1111-111111111111', '22222222-2222-2222-2222-222222222222'];
const SEVEN = { status: 'success', data: { resultType: 'scalar', result: [100, '7'] } };

/** `issue` and `answer` give a reply's body, or its status, body and headers. */
let queries, signIns, issue, answer, plainUrl, servers, proxy;

async function handle(request, response) {
  const { pathname: path, searchParams } = new URL(request.url, 'http://host');
  const body = await text(request);
  const seen = {
    path,
    url: request.url,
    headers: request.headers,
    body,
    params: Object.fromEntries([...searchParams, ...new URLSearchParams(body)]),
  };
  const isQuery = path.includes('/api/v1/');
  (isQuery ? queries : signIns).push(seen);
  const reply = (isQuery ? answer : issue)(seen);
  const [status, content, headers] = Array.isArray(reply) ? reply : [200, reply];
  const isText = typeof content === 'string';
  response.writeHead(status, { 'Content-Type': isText ? 'text/xml' : 'application/json', ...headers });
  response.end(isText ? content : JSON.stringify(content));
}

beforeAll(async () => {
  const serve = (request, response) => void handle(request, response);
  servers = [await listen(http.createServer(serve)), await listen(https.createServer(identity, serve))];
  proxy = await httpProxy({ port: servers[1].port });
  plainUrl = `http://${LOOPBACK}:${servers[0].port}`;
});
afterAll(() => Promise.all([...servers, proxy].map((server) => server.close())));

const setEnv = (values) => Object.entries(values).forEach(([name, value]) => vi.stubEnv(name, value));

beforeEach(() => {
  [queries, signIns, proxy.asked.length] = [[], [], 0];
  issue = () => ({ access_token: `token-${signIns.length}`, token_type: 'Bearer', expires_in: 3600 });
  answer = () => SEVEN;
  const ambient = /^(AWS|AZURE|MSAL|MSI|IDENTITY|IMDS|REGION|GOOGLE|GCE|CLOUDSDK)_|_proxy$/i;
  for (const name of Object.keys(process.env)) if (ambient.test(name)) vi.stubEnv(name, undefined);
  setEnv({
    PATH: folder,
    HTTPS_PROXY: `http://${proxy.address}`,
    HTTP_PROXY: `http://${proxy.address}`,
    SSL_CERT_FILE: saved('authority', authority.cert),
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_ENDPOINT_URL: 'https://sts.test',
    AWS_CONFIG_FILE: saved('aws-config', ''),
    AWS_SHARED_CREDENTIALS_FILE: saved('aws-credentials', ''),
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
    AZURE_AUTHORITY_HOST: 'https://issuer.test/',
    AZURE_POD_IDENTITY_AUTHORITY_HOST: plainUrl,
    GCE_METADATA_HOST: new URL(plainUrl).host,
    CLOUDSDK_CONFIG: folder,
  });
});
afterEach(() => {
  vi.unstubAllEnvs();
  vi.useRealTimers();
});

const configOf = (settings) => ({
  config: saved('config.yaml', stringify({ sources: { default: { url: plainUrl, ...settings } } })),
});
/** As a command opens it. */
const sourceWith = (settings) => openSource(configOf(settings), 'default', 'shop');
const ask = async (source, query = 'up') => (await (await source).query([query]))[0];

/** The headers with which Prometheus is asked. */
async function headersFor(settings) {
  expect(await ask(sourceWith(settings))).toMatchObject({ value: 7 });
  return queries.at(-1).headers;
}

async function failureOf(settings) {
  const { reason, message } = await ask(sourceWith(settings));
  expect([reason, queries]).toEqual(['Unauthorized', []]);
  expect(message).not.toMatch(new RegExp(`hunter2|${POD_TOKEN}|${folder}`));
  return message;
}

describe('oauth2', () => {
  const oauth2 = (more) => ({
    oauth2: { clientId: 'me', clientSecret: 'hunter2', tokenUrl: 'https://issuer.test/token', ...more },
  });

  it("takes a block in Prometheus's spelling, with a file beside the config, and asks through the proxy", async () => {
    saved('secret', 'a:b c\n');
    const block = { client_id: 'me', client_secret_file: 'secret', token_url: 'https://issuer.test/token' };
    const more = {
      scopes: ['read', 'all'],
      endpoint_params: { my_audience: 'mimir' },
      tls_config: { ca_file: 'authority' },
    };
    vi.stubEnv('SSL_CERT_FILE', undefined);
    expect(await headersFor({ oauth2: { ...block, ...more } })).toMatchObject({ authorization: 'Bearer token-1' });
    expect(signIns[0].params).toEqual({ grant_type: 'client_credentials', scope: 'read all', my_audience: 'mimir' });
    expect([signIns[0].headers.authorization, proxy.asked]).toEqual([
      `Basic ${btoa('me:a%3Ab%20c')}`,
      ['CONNECT issuer.test:443'],
    ]);
  });

  it('puts the secret in the form for a server that wants it there', async () => {
    issue = ({ params }) => (params.client_secret === 'hunter2' ? { access_token: 'form' } : [401, {}]);
    expect(await headersFor(oauth2())).toMatchObject({ authorization: 'Bearer form' });
  });

  it("proves a workload's identity with its projected token", async () => {
    await headersFor(oauth2({ clientSecret: undefined, clientAssertionFile: saved('pod-token', POD_TOKEN) }));
    expect(signIns[0].params).toMatchObject({ client_id: 'me', client_assertion: POD_TOKEN });
  });

  it('shares one token, renews it before it lapses, and replaces one that is refused', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    const source = await sourceWith(oauth2());
    await Promise.all([ask(source, 'a'), ask(source, 'b')]);
    vi.advanceTimersByTime(3400_000);
    while (queries.at(-1).headers.authorization === 'Bearer token-1') await ask(source).then(() => sleep(5));
    answer = ({ headers }) => (headers.authorization === 'Bearer token-2' ? [401, {}] : SEVEN);
    expect([await ask(source), await ask(source), signIns.length]).toMatchObject([
      { reason: 'Unauthorized' },
      { value: 7 },
      3,
    ]);
  });

  it('shows no token that Prometheus echoes', async () => {
    for (const echo of [
      (said) => [400, { status: 'error', error: said }],
      (said) => ({ ...SEVEN, warnings: [said] }),
    ]) {
      answer = ({ headers }) => echo(`got ${headers.authorization}`);
      expect((await ask(sourceWith(oauth2()))).message).toMatch(/got Bearer \[redacted]$/);
    }
  });

  it.each([
    [
      /oauth2: tokenUrl: issuer.test answered HTTP 401: invalid_client: not \[redacted]$/,
      [401, { error: 'invalid_client', error_description: 'not hunter2' }],
    ],
    [/tokenUrl: issuer.test answered HTTP 302$/, [302, 'hunter2', { Location: '/elsewhere' }]],
    [/no access_token/, 'hunter2'],
  ])('says %s', async (message, reply) => {
    issue = () => reply;
    expect(await failureOf(oauth2())).toMatch(message);
  });

  it('names a file that cannot be read', async () => {
    expect(await failureOf(oauth2({ clientSecret: undefined, clientSecretFile: 'gone' }))).toMatch(
      /clientSecretFile \(ENOENT\)/,
    );
  });
});

describe('sigv4', () => {
  const KEYS = { accessKey: 'AKIDEXAMPLE', secretKey: 'wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY', region: 'us-east-1' };
  const ROLE = 'arn:aws:iam::123456789012:role/reader';
  const inAnHour = () => new Date(Date.now() + 3600_000).toISOString();
  const sts = ({ params: { Action } }) =>
    `<${Action}Response><${Action}Result><Credentials><AccessKeyId>${Action}</AccessKeyId><SecretAccessKey>key</SecretAccessKey>` +
    `<SessionToken>session-${signIns.length}</SessionToken><Expiration>${inAnHour()}</Expiration></Credentials></${Action}Result></${Action}Response>`;
  const asPod = () =>
    setEnv({ AWS_ROLE_ARN: ROLE, AWS_WEB_IDENTITY_TOKEN_FILE: saved('pod-token', POD_TOKEN), AWS_REGION: 'eu-west-1' });

  // From Amazon's Signature Version 4 test suite.
  it.each([
    ['get-vanilla', '5fa00fa31553b73ebf1942676e86291e8372ff2a2260956d9b8aae1d763fbf31', 'GET', ''],
    [
      'get-vanilla-query-order-key-case',
      'b97d918cfa904a5beff61c982a1b6f458b799221646efd99d3219ec94cdf2500',
      'GET',
      '?Param2=value2&Param1=value1',
    ],
    ['post-vanilla', '5da7c1a2acd57cee7505fc6676e4e544621c30862966e37dddb68e92efbe5d6b', 'POST', ''],
    [
      'post-x-www-form-urlencoded',
      'ff11897932ad3f4e8b18135d722051e5ac45fc38421b1da7b9d196a0fe09473a',
      'POST',
      '',
      'Param1=value1',
    ],
  ])('signs %s as published', async (_name, signature, method, search, body) => {
    vi.useFakeTimers({ toFake: ['Date', 'performance'], now: new Date('2015-08-30T12:36:00.500Z') });
    const url = new URL(`https://example.amazonaws.com/${search}`);
    const signIn = signInFor(sourceSchema.parse({ url: url.origin, sigv4: { ...KEYS, serviceName: 'service' } }));
    const headers = body ? { 'Content-Type': 'application/x-www-form-urlencoded' } : {};
    expect((await signIn.authorize({ method, url, headers, body })).headers.authorization).toContain(
      `Signature=${signature}`,
    );
  });

  it.each([['sum(a{b=~"é+ *!()"}) + 1'], ['x + '.repeat(2000)]])('signs the request that arrives', async (query) => {
    vi.useFakeTimers({ toFake: ['Date', 'performance'], now: Date.now() });
    const settings = { url: `${plainUrl}/workspaces/ws-1/`, sigv4: KEYS, params: { a: 'b c' } };
    await ask(sourceWith(settings), query);
    const { url, body, headers } = queries[0];
    const sent = {
      method: body ? 'POST' : 'GET',
      url: new URL(url, plainUrl),
      body,
      headers: body ? { 'content-type': headers['content-type'] } : {},
    };
    const again = await signInFor(sourceSchema.parse(settings)).authorize(sent);
    expect([headers.authorization, /[+*]|%7E/.test(url)]).toEqual([again.headers.authorization, false]);
  });

  it("dates its signatures by the server's clock", async () => {
    const theirs = new Date(Date.now() + 420_000);
    answer = () => [403, {}, { Date: theirs.toUTCString() }];
    const source = await sourceWith({ sigv4: KEYS });
    for (const query of ['first', 'second']) await ask(source, query);
    const signed = queries[1].headers['x-amz-date'].replace(/(....)(..)(..T..)(..)/, '$1-$2-$3:$4:');
    expect(Math.abs(Date.parse(signed) - theirs)).toBeLessThan(30_000);
  });

  it("uses the service account's role (IRSA), through the proxy, and goes on to roleArn", async () => {
    asPod();
    issue = sts;
    expect((await headersFor({ sigv4: {} })).authorization).toMatch(
      /=AssumeRoleWithWebIdentity\/\d+\/eu-west-1\/aps\//,
    );
    expect([signIns[0].params.WebIdentityToken, proxy.asked]).toEqual([POD_TOKEN, ['CONNECT sts.test:443']]);
    const headers = await headersFor({
      sigv4: { role_arn: `${ROLE}2`, external_id: 'shop', tags: { team_name: 'a' } },
    });
    expect(headers['x-amz-security-token']).toBe('session-3');
    expect(signIns[2]).toMatchObject({
      params: { RoleArn: `${ROLE}2`, ExternalId: 'shop', 'Tags.member.1.Key': 'team_name' },
      headers: { 'x-amz-security-token': 'session-2' },
    });
  });

  it('renews a role before it lapses, with the token as it is then', async () => {
    vi.useFakeTimers({ toFake: ['Date', 'performance'], now: Date.now() });
    asPod();
    issue = (request) => [200, sts(request), { Date: new Date().toUTCString() }];
    const source = await sourceWith({ sigv4: {} });
    await ask(source);
    saved('pod-token', 'rotated');
    vi.advanceTimersByTime(3400_000);
    while (queries.at(-1).headers['x-amz-security-token'] === 'session-1') await ask(source).then(() => sleep(5));
    expect(signIns.map(({ params }) => params.WebIdentityToken)).toEqual([POD_TOKEN, 'rotated']);
  });

  it('uses EKS Pod Identity', async () => {
    setEnv({
      AWS_CONTAINER_CREDENTIALS_FULL_URI: `${plainUrl}/v1/credentials`,
      AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE: saved('pod-token', POD_TOKEN),
    });
    issue = () => ({ AccessKeyId: 'POD', SecretAccessKey: 'key', Token: 'session', Expiration: inAnHour() });
    expect((await headersFor({ sigv4: { region: 'eu-west-1' } })).authorization).toContain('Credential=POD/');
    expect(signIns[0].headers.authorization).toBe(POD_TOKEN);
  });

  it("uses a profile, and the region in a workspace's address", async () => {
    saved('aws-credentials', '[shop]\naws_access_key_id = SHOP\naws_secret_access_key = key\n');
    const url = new URL('https://aps-workspaces.ap-south-1.amazonaws.com/workspaces/ws-1');
    const signIn = signInFor(sourceSchema.parse({ url: url.href, sigv4: { profile: 'shop' } }));
    expect((await signIn.authorize({ method: 'GET', url, headers: {} })).headers.authorization).toMatch(
      /=SHOP\/\d+\/ap-south-1\//,
    );
  });

  it('names what is missing or refused', async () => {
    const region = 'eu-west-1';
    expect(await failureOf({ sigv4: {} })).toMatch(/sigv4: set region/);
    expect(await failureOf({ sigv4: { region } })).toMatch(/no credentials: give the service account a role/);
    expect(await failureOf({ sigv4: { region, profile: 'gone' } })).toMatch(/profile "gone"/);
    issue = () => [
      403,
      `<ErrorResponse><Error><Code>AccessDenied</Code><Message>Not for ${POD_TOKEN}</Message></Error></ErrorResponse>`,
    ];
    expect(await failureOf({ sigv4: { ...KEYS, roleArn: ROLE } })).toMatch(/roleArn: Not for \[redacted]/);
    asPod();
    expect(await failureOf({ sigv4: {} })).toMatch(/Not for \[redacted]/);
  });
});

describe('azuread', () => {
  const SCOPE = 'https://prometheus.monitor.azure.com/.default';
  const asPod = () =>
    setEnv({
      AZURE_CLIENT_ID: CLIENT,
      AZURE_TENANT_ID: TENANT,
      AZURE_FEDERATED_TOKEN_FILE: saved('pod-token', POD_TOKEN),
    });
  const base = `https://issuer.test/${TENANT}`;
  const metadata = {
    issuer: `${base}/v2.0`,
    token_endpoint: `${base}/token`,
    authorization_endpoint: base,
    jwks_uri: base,
  };
  const entra =
    (reply) =>
    ({ path }) =>
      path.endsWith('openid-configuration') ? metadata : reply;
  const application = { clientId: CLIENT, tenantId: TENANT };
  beforeEach(() => void (issue = entra({ access_token: 'entra', token_type: 'Bearer', expires_in: 3600 })));

  it.each(['workload_identity', 'sdk'])(
    "%s takes the pod's identity, and asks through the proxy for the right to query",
    async (way) => {
      asPod();
      expect(await headersFor({ azuread: { [way]: {} } })).toMatchObject({ authorization: 'Bearer entra' });
      expect(signIns.at(-1).params).toMatchObject({ client_id: CLIENT, client_assertion: POD_TOKEN, scope: SCOPE });
      expect(proxy.asked).toContain('CONNECT issuer.test:443');
    },
  );

  it("oauth sends a secret, for its cloud's scope", async () => {
    saved('secret', 'hunter2');
    await headersFor({ azuread: { cloud: 'AzureChina', oauth: { ...application, clientSecretFile: 'secret' } } });
    expect(signIns.at(-1).params).toMatchObject({ client_secret: 'hunter2', scope: SCOPE.replace('.com', '.cn') });
  });

  it('certificate signs an assertion', async () => {
    await headersFor({
      azuread: { certificate: { ...application, certificatePath: saved('both', signer.cert + signer.key) } },
    });
    const header = JSON.parse(Buffer.from(signIns.at(-1).params.client_assertion.split('.')[0], 'base64url'));
    const thumbprint = Buffer.from(header['x5t#S256'], 'base64url').toString('hex');
    expect(thumbprint).toBe(new X509Certificate(signer.cert).fingerprint256.replaceAll(':', '').toLowerCase());
  });

  it('managedIdentity asks the node', async () => {
    issue = () => ({ access_token: 'node', expires_on: `${Math.round(Date.now() / 1000) + 3600}`, resource: SCOPE });
    expect(await headersFor({ azuread: { managedIdentity: { clientId: CLIENT } } })).toMatchObject({
      authorization: 'Bearer node',
    });
    expect(signIns[0].params).toMatchObject({ client_id: CLIENT, resource: 'https://prometheus.monitor.azure.com' });
    [issue, queries] = [() => [400, { error: 'invalid_request', error_description: 'Identity not found' }], []];
    expect(await failureOf({ azuread: { managedIdentity: {} } })).toMatch(
      /HTTP 400: invalid_request: Identity not found/,
    );
  });

  it('sdk uses the account of az login', async () => {
    chmodSync(saved('az', `#!/bin/sh\necho "{\\"accessToken\\": \\"$4\\"}"\n`), 0o755);
    expect(await headersFor({ azuread: { sdk: {} } })).toMatchObject({ authorization: `Bearer --scope=${SCOPE}` });
  });

  it('names what is missing or refused', async () => {
    const azuread = { workloadIdentity: {} };
    expect(await failureOf({ azuread })).toMatch(/no clientId or AZURE_CLIENT_ID.*azure.workload.identity\/use/);
    asPod();
    issue = entra([
      400,
      { error: 'invalid_client', error_description: `AADSTS700213: No match for ${POD_TOKEN}. Trace ID: 1` },
    ]);
    expect(await failureOf({ azuread })).toMatch(/azuread: .*AADSTS700213: No match for \[redacted]\.$/);
  });
});

describe('googleIam', () => {
  const SCOPE = 'https://www.googleapis.com/auth/monitoring.read';
  const fileOf = (json) => saved('google.json', JSON.stringify(json));
  const account = {
    type: 'service_account',
    client_email: 'me@shop.test',
    private_key: signer.key,
    token_uri: 'https://issuer.test/token',
  };

  it("asks the metadata server for the pod's token", async () => {
    expect(await headersFor({ google_iam: {} })).toMatchObject({ authorization: 'Bearer token-1' });
    expect(signIns[0]).toMatchObject({ params: { scopes: SCOPE }, headers: { 'metadata-flavor': 'Google' } });
  });

  it("signs in with a service account's key", async () => {
    expect(await headersFor({ googleIam: { credentialsFile: fileOf(account) } })).toMatchObject({
      authorization: 'Bearer token-1',
    });
    const [header, claims, signature] = signIns[0].params.assertion.split('.');
    expect(JSON.parse(Buffer.from(claims, 'base64url'))).toMatchObject({ iss: 'me@shop.test', scope: SCOPE });
    expect(createVerify('sha256').update(`${header}.${claims}`).verify(signer.cert, signature, 'base64url')).toBe(true);
    expect(proxy.asked).toEqual(['CONNECT issuer.test:443']);
  });

  it("uses a person's credentials, with their quota project", async () => {
    const user = {
      type: 'authorized_user',
      client_id: 'id',
      client_secret: 's',
      refresh_token: 'r',
      token_uri: account.token_uri,
    };
    vi.stubEnv('GOOGLE_APPLICATION_CREDENTIALS', fileOf({ ...user, quota_project_id: 'shop' }));
    expect(await headersFor({ googleIam: {} })).toMatchObject({
      authorization: 'Bearer token-1',
      'x-goog-user-project': 'shop',
    });
  });

  it("federates another cluster's token, and impersonates an account", async () => {
    const credentialsFile = fileOf({
      type: 'external_account',
      audience: '//iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/p/providers/k',
      subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
      token_url: 'https://sts.test/v1/token',
      service_account_impersonation_url: 'https://issuer.test/me@shop.test:generateAccessToken',
      credential_source: { file: saved('pod-token', POD_TOKEN) },
    });
    const expireTime = new Date(Date.now() + 3600_000).toISOString();
    issue = ({ params }) =>
      params.subject_token === POD_TOKEN
        ? { access_token: 'pool', expires_in: 3600 }
        : { accessToken: 'me', expireTime };
    expect(await headersFor({ googleIam: { credentialsFile } })).toMatchObject({ authorization: 'Bearer me' });
    expect(proxy.asked).toEqual(['CONNECT sts.test:443', 'CONNECT issuer.test:443']);
  });

  it('names what is wrong or refused', async () => {
    expect(await failureOf({ googleIam: { credentialsFile: saved('bad', '{hunter2') } })).toMatch(
      /credentialsFile is not a JSON file/,
    );
    issue = () => [400, { error: 'invalid_grant', error_description: 'Invalid JWT Signature.' }];
    expect(await failureOf({ googleIam: { credentialsFile: fileOf(account) } })).toMatch(
      /credentialsFile: invalid_grant/,
    );
    expect(await failureOf({ googleIam: {} })).toMatch(/HTTP 400.*Workload Identity/);
  });
});

it.each([
  [/oauth2.tokenUrl: is required/, { oauth2: { clientId: 'me', clientSecret: 'hunter2' } }],
  [/oauth2: give one of clientSecretFile/, { oauth2: { clientId: 'me', tokenUrl: 'https://issuer.test' } }],
  [
    /oauth2.clientSecret: must be text/,
    { oauth2: { clientId: 'me', clientSecret: 22222, tokenUrl: 'https://issuer.test' } },
  ],
  [/sigv4.regoin: .*did you mean "region"/, { sigv4: { regoin: 'eu-west-1' } }],
  [/sigv4.role_arn: unknown field/, { sigv4: { role_arn: 'a', roleArn: 'arn:aws:iam::1:role/a' } }],
  [/sigv4.roleArn: must be like/, { sigv4: { roleArn: 'reader' } }],
  [/accessKey goes with/, { sigv4: { secretKey: 'hunter2' } }],
  [/externalId.* need roleArn/, { sigv4: { externalId: 'hunter2' } }],
  [/azuread: give one of workloadIdentity/, { azuread: {} }],
  [/azuread.cloud: must be one of AzurePublic/, { azuread: { cloud: 'Public', sdk: {} } }],
  [/workloadIdentity.clientId: must be a UUID/, { azuread: { workloadIdentity: { clientId: 'me' } } }],
  [/give bearerTokenFile or googleIam, not both/, { bearerTokenFile: 'token', googleIam: {} }],
  [/proxyUrl: .*must be an http/, { proxyUrl: 'ftp://me:hunter2@proxy' }],
])('a wrong setting is named: %s', async (expected, settings) => {
  const message = await refusal(readSources(configOf(settings)));
  expect(message).toMatch(expected);
  expect(message).not.toMatch(/hunter2|22222/);
});
