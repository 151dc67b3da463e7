/** A kubeconfig's `auth-provider: oidc`, the one provider that kubectl still has. */
import { writeFileSync } from 'node:fs';
import type { Seconds } from '../api/duration.js';
import { exchange, fieldsOf } from '../net/exchange.js';
import { requestToken } from '../net/oauth.js';
import { redact } from '../net/redact.js';
import type { Lapsing } from '../net/renewing.js';
import { messageOf } from './errors.js';
import { pemOf, type Identity } from './identity.js';
import { readDocument, type UserEntry } from './kubeconfig.js';

/** A token with less life than this is refreshed, as by kubectl. */
const LEAST_LIFE: Seconds = 10;

export async function oidcIdentity(user: UserEntry): Promise<Lapsing<Identity>> {
  const { name, config: settings } = user['auth-provider']!;
  if (name !== 'oidc') {
    const plugin = { gcp: 'gke-gcloud-auth-plugin', azure: 'kubelogin' }[name] ?? 'an exec plugin';
    throw new Error(`the auth-provider "${name}" is not supported, here or by kubectl: use ${plugin}`);
  }
  const config = settings as Record<string, string | undefined>;
  let token = config['id-token'] ?? '';
  if (lifeOf(token) < LEAST_LIFE) {
    token = await refresh(user, config).catch((error: unknown) => {
      const secrets = [config['refresh-token'], config['client-secret']].filter((secret) => secret !== undefined);
      throw new Error(`cannot refresh the id-token of "${user.name}": ${redact(messageOf(error), secrets)}`);
    });
  }
  return { value: { authorization: `Bearer ${token}` }, life: lifeOf(token) };
}

function lifeOf(token: string): Seconds {
  const { exp } = fieldsOf(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString());
  return (Number(exp) || 0) - Date.now() / 1000;
}

async function refresh(user: UserEntry, config: Record<string, string | undefined>): Promise<string> {
  const required = (setting: string): string => {
    if (config[setting]) return config[setting];
    throw new Error(`its auth-provider has no ${setting}`);
  };
  const form = { grant_type: 'refresh_token', refresh_token: required('refresh-token') };
  const tls = { ca: pemOf(config, user, 'idp-certificate-authority') };
  const issuer = required('idp-issuer-url').replace(/\/$/, '');
  const { token_endpoint: url } = fieldsOf(
    (await exchange(`${issuer}/.well-known/openid-configuration`, { tls })).body,
  );
  if (typeof url !== 'string') throw new Error('the idp-issuer-url does not name a token endpoint');
  const client = { clientId: required('client-id'), clientSecret: config['client-secret'] };
  const { id_token: token, refresh_token: next } = await requestToken({ url, ...client, form, tls });
  if (typeof token !== 'string') throw new Error('the issuer gave no id_token');
  const renewed = { 'id-token': token, 'refresh-token': typeof next === 'string' ? next : form.refresh_token };
  Object.assign(config, renewed);
  store(user, renewed);
  return token;
}

/** A refresh token may work only once, so kubectl would be signed out if the new one were not written back. */
function store({ file, name }: UserEntry, renewed: Record<string, string>): void {
  const document = readDocument(file)!;
  const index = (document.toJS() as { users: { name: string }[] }).users.findIndex((user) => user.name === name);
  for (const [setting, value] of Object.entries(renewed))
    document.setIn(['users', index, 'user', 'auth-provider', 'config', setting], value);
  const isJson = document.toString().startsWith('{');
  writeFileSync(file, isJson ? JSON.stringify(document, null, 2) : document.toString({ lineWidth: 0 }));
}
