/** Tokens from Microsoft Entra ID (Azure AD), for an Azure Monitor workspace. */
import { execFile } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { promisify } from 'node:util';
import {
  AuthError,
  ConfidentialClientApplication,
  ManagedIdentityApplication,
  type AuthenticationResult,
  type INetworkModule,
  type NetworkRequestOptions,
  type NetworkResponse,
  type NodeAuthOptions,
} from '@azure/msal-node';
import { exchange, fieldsOf } from '../../net/exchange.js';
import { refusalFrom } from '../../net/oauth.js';
import type { SecretFiles } from '../secret-files.js';
import type { AzureConfig } from './config.js';
import { bearer, type Grant } from './grant.js';

/** Prometheus's own default scopes are for writing. These are for queries. */
const CLOUDS = {
  AzurePublic: ['https://login.microsoftonline.com', 'https://prometheus.monitor.azure.com/.default'],
  AzureGovernment: ['https://login.microsoftonline.us', 'https://prometheus.monitor.azure.us/.default'],
  AzureChina: ['https://login.chinacloudapi.cn', 'https://prometheus.monitor.azure.cn/.default'],
} as const;

const PROJECTED_TOKEN = '/var/run/secrets/azure/tokens/azure-identity-token';

type Application = Omit<NodeAuthOptions, 'authority'> & { tenantId: string };

export async function grant(config: AzureConfig, files: SecretFiles): Promise<Grant> {
  const [login, usualScope] = CLOUDS[config.cloud];
  const scope = config.scope ?? usualScope;
  const application = await applicationOf(config.sdk ? { ...config, ...fromEnvironment(config.sdk) } : config, files);
  if (application) {
    const { tenantId, ...auth } = application;
    const address = process.env.AZURE_AUTHORITY_HOST || login;
    if (!address.startsWith('https:') || !URL.canParse(address))
      throw new Error('AZURE_AUTHORITY_HOST must be an https URL');
    const { origin, host } = new URL(address);
    const client = new ConfidentialClientApplication({
      auth: { ...auth, authority: `${origin}/${tenantId}`, knownAuthorities: [host] },
      system: { networkClient },
    });
    return bearerOf(await client.acquireTokenByClientCredential({ scopes: [scope] }));
  }
  const signedIn = config.sdk && (await fromCommandLine(scope, config.sdk.tenantId));
  if (signedIn) return signedIn;
  const userAssignedClientId =
    (config.sdk ? process.env.AZURE_CLIENT_ID : config.managedIdentity!.clientId) || undefined;
  const node = new ManagedIdentityApplication({
    managedIdentityIdParams: { userAssignedClientId },
    system: { networkClient, disableInternalRetries: true },
  });
  return bearerOf(await node.acquireToken({ resource: scope, forceRefresh: true }));
}

/** What the variables of Azure's SDKs ask for, if anything. */
function fromEnvironment({ tenantId }: { tenantId?: string }): Partial<AzureConfig> {
  const { AZURE_CLIENT_SECRET: clientSecret, AZURE_FEDERATED_TOKEN_FILE: tokenFile } = process.env;
  if (clientSecret) return { oauth: { ...identityOf({ tenantId }), clientSecret } };
  return tokenFile ? { workloadIdentity: { tenantId } } : {};
}

function identityOf(written: { clientId?: string; tenantId?: string }): { clientId: string; tenantId: string } {
  const { clientId = process.env.AZURE_CLIENT_ID, tenantId = process.env.AZURE_TENANT_ID } = written;
  if (clientId && tenantId) return { clientId, tenantId };
  throw new Error(
    `there is no ${clientId ? 'tenantId or AZURE_TENANT_ID' : 'clientId or AZURE_CLIENT_ID'}: in a pod, ` +
      'the label azure.workload.identity/use and the annotation azure.workload.identity/client-id provide it',
  );
}

/** Undefined for a managed identity. */
async function applicationOf(config: AzureConfig, files: SecretFiles): Promise<Application | undefined> {
  const { workloadIdentity, oauth, certificate } = config;
  if (workloadIdentity) {
    const path = workloadIdentity.tokenFilePath ?? (process.env.AZURE_FEDERATED_TOKEN_FILE || PROJECTED_TOKEN);
    return { ...identityOf(workloadIdentity), clientAssertion: await files.read('tokenFilePath', path) };
  }
  if (oauth) {
    const clientSecret = await files.either('clientSecretFile', oauth.clientSecretFile, oauth.clientSecret);
    return { ...identityOf(oauth), clientSecret };
  }
  if (!certificate) return undefined;
  const { certificatePath, certificateKeyPath = certificatePath, sendCertificateChain } = certificate;
  const chain = await files.pem('certificatePath', certificatePath, 'CERTIFICATE');
  const clientCertificate = {
    thumbprintSha256: new X509Certificate(chain).fingerprint256.replaceAll(':', ''),
    privateKey: await files.pem('certificateKeyPath', certificateKeyPath, 'PRIVATE KEY'),
    x5c: sendCertificateChain ? chain : undefined,
  };
  return { ...identityOf(certificate), clientCertificate };
}

function bearerOf(result: AuthenticationResult | null): Grant {
  return bearer({ access_token: result?.accessToken, expires_in: (Number(result?.expiresOn) - Date.now()) / 1000 });
}

/** The library's requests go our way, for proxies and time-outs. */
const networkClient: INetworkModule = {
  sendGetRequestAsync: (url, options) => send('GET', url, options),
  sendPostRequestAsync: (url, options) => send('POST', url, options),
};

async function send<Body>(
  method: string,
  url: string,
  options?: NetworkRequestOptions,
): Promise<NetworkResponse<Body>> {
  try {
    const { status, headers, body } = await exchange(url, { method, ...options });
    // Azure Arc begins with a challenge, which the library answers.
    if (status >= 400 && !headers['www-authenticate']) throw refusalFrom(url, status, fieldsOf(body));
    return { status, headers: headers as Record<string, string>, body: fieldsOf(body) as Body };
  } catch (error) {
    // The library hides the message of any other kind of error.
    throw Object.assign(new AuthError('request_failed', ''), { message: (error as Error).message });
  }
}

/** The account of `az login`. Undefined if `az` is not installed. */
async function fromCommandLine(scope: string, tenantId: string | undefined): Promise<Grant | undefined> {
  const args = ['account', 'get-access-token', '--output=json', `--scope=${scope}`];
  try {
    const { stdout } = await promisify(execFile)('az', tenantId ? [...args, `--tenant=${tenantId}`] : args, {
      timeout: 30_000,
    });
    const { accessToken, expires_on: expiry } = fieldsOf(stdout);
    return bearer({ access_token: accessToken, expires_in: Number(expiry) - Date.now() / 1000 });
  } catch (error) {
    const { code, stderr, message } = error as NodeJS.ErrnoException & { stderr?: string };
    if (code === 'ENOENT') return undefined;
    throw new Error(`az: ${stderr?.trim() || message}`);
  }
}
