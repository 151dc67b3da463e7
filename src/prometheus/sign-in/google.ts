/** Google's application default credentials: a file if there is one, and otherwise the pod's or the node's identity. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { exchange, fieldsOf } from '../../net/exchange.js';
import type { SecretFiles } from '../secret-files.js';
import type { GoogleConfig } from './config.js';
import { bearer, type Grant } from './grant.js';

const SCOPE = 'https://www.googleapis.com/auth/monitoring.read';
const USUAL_TOKEN_URL = 'https://oauth2.googleapis.com/token';

export async function grant({ credentialsFile }: GoogleConfig, files: SecretFiles): Promise<Grant> {
  const { GOOGLE_APPLICATION_CREDENTIALS: named, CLOUDSDK_CONFIG, APPDATA } = process.env;
  if (credentialsFile) return fromFile('credentialsFile', credentialsFile, files);
  if (named) return fromFile('GOOGLE_APPLICATION_CREDENTIALS', named, files);
  const gcloud = CLOUDSDK_CONFIG || join(APPDATA || join(homedir(), '.config'), 'gcloud');
  const ofGcloud = join(gcloud, 'application_default_credentials.json');
  return existsSync(ofGcloud) ? fromFile('credentials from gcloud', ofGcloud, files) : fromMetadataServer();
}

/** Workload Identity on GKE. The library is not needed, and would send this through HTTPS_PROXY. */
async function fromMetadataServer(): Promise<Grant> {
  const host = process.env.GCE_METADATA_HOST || '169.254.169.254';
  const url = `http://${host}/computeMetadata/v1/instance/service-accounts/default/token?scopes=${encodeURIComponent(SCOPE)}`;
  const { status, body } = await exchange(url, { headers: { 'Metadata-Flavor': 'Google' } }).catch((error: Error) => {
    throw new Error(`there is no credentialsFile, and ${error.message}`);
  });
  if (status === 200) return bearer(fieldsOf(body));
  throw new Error(`the metadata server answered HTTP ${status}: check the service account's Workload Identity binding`);
}

async function fromFile(setting: string, path: string, files: SecretFiles): Promise<Grant> {
  const json = fieldsOf(await files.read(setting, path)) as Record<string, string | undefined>;
  if (!json.type) throw new Error(`the source's ${setting} is not a JSON file of Google credentials`);
  files.secrets.push(json.private_key ?? '', json.client_secret ?? '', json.refresh_token ?? '');
  const { GoogleAuth } = await import('google-auth-library');
  try {
    const client = new GoogleAuth({ scopes: [SCOPE] }).fromJSON(json);
    reroute(client, fetchWith(json.token_uri));
    const { token } = await client.getAccessToken();
    const life = (Number(client.credentials.expiry_date) - Date.now()) / 1000;
    const project = process.env.GOOGLE_CLOUD_QUOTA_PROJECT || json.quota_project_id;
    return bearer({ access_token: token, expires_in: life }, project ? { 'X-Goog-User-Project': project } : {});
  } catch (error) {
    throw Object.assign(error as Error, { message: `${setting}: ${(error as Error).message}` });
  }
}

/** The library's option for this does not reach the clients within a client, as for federation and impersonation. */
function reroute(client: unknown, fetchImplementation: typeof fetch): void {
  const { transporter } = (client ?? {}) as { transporter?: { defaults: object } };
  if (!transporter) return;
  Object.assign(transporter.defaults, { fetchImplementation });
  for (const part of Object.values(client!)) reroute(part, fetchImplementation);
}

/** Sends the library's requests our way. Unlike the Go library, it would ignore the file's `token_uri`. */
function fetchWith(tokenUrl: string = USUAL_TOKEN_URL): typeof fetch {
  return async (input, init) => {
    const request = new Request(input, init);
    const { status, headers, body } = await exchange(request.url === USUAL_TOKEN_URL ? tokenUrl : request.url, {
      method: request.method,
      headers: Object.fromEntries(request.headers),
      body: await request.text(),
    });
    return new Response(body || null, { status, headers: { 'Content-Type': headers['content-type'] ?? 'text/plain' } });
  };
}
