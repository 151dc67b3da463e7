/** Signature Version 4, with the credentials that the AWS SDK finds: keys, a profile, IRSA, Pod Identity or the node's. */
import { createHash, createHmac, type Hash } from 'node:crypto';
import { Readable } from 'node:stream';
import { fromNodeProviderChain, fromTemporaryCredentials } from '@aws-sdk/credential-providers';
import { SignatureV4 } from '@smithy/signature-v4';
import type { Seconds } from '../../api/duration.js';
import { exchange } from '../../net/exchange.js';
import { monotonic, type ServerClock } from '../../net/server-clock.js';
import type { SecretFiles } from '../secret-files.js';
import type { SigV4Config } from './config.js';
import type { Authorization, Grant, Outgoing } from './grant.js';

/** Keys that do not lapse are looked up again after this long, as they may have been rotated. */
const KEYS_LIFE: Seconds = 300;

type Keys = Awaited<ReturnType<ReturnType<typeof fromNodeProviderChain>>>;

/** `clock` is the server's: AWS refuses a signature whose time is five minutes off. */
export async function grant(config: SigV4Config, url: string, files: SecretFiles, clock: ServerClock): Promise<Grant> {
  const region = regionOf(config, url);
  const { expiration, ...keys } = await keysFor(config, region, files, clock);
  const signer = new SignatureV4({
    credentials: keys,
    region,
    service: config.serviceName,
    sha256: Sha256,
    applyChecksum: false,
  });
  const sign = async ({ method, url, headers, body }: Outgoing): Promise<Authorization> => {
    // The query is sent in the very spelling that is signed, which differs from a form's in two characters.
    url.search = url.search.replaceAll('*', '%2A').replaceAll('%7E', '~');
    const { protocol, hostname, host, pathname: path, searchParams } = url;
    const query = Object.fromEntries([...searchParams.keys()].map((name) => [name, searchParams.getAll(name)]));
    const named = Object.keys(headers).some((name) => name.toLowerCase() === 'host');
    const request = { method, protocol, hostname, path, query, headers: named ? headers : { ...headers, host }, body };
    const signed = await signer.sign(request, { signingDate: new Date(clock.now() * 1000) });
    return { headers: signed.headers, secrets: [keys.sessionToken ?? '', signed.headers.authorization!] };
  };
  return { value: sign, life: expiration ? expiration.getTime() / 1000 - clock.now() : KEYS_LIFE };
}

function regionOf({ region }: SigV4Config, url: string): string {
  const inHost = /\.([a-z]+(?:-[a-z]+)+-\d+)\.(?:vpce\.)?(?:amazonaws\.com|api\.aws)/.exec(new URL(url).hostname)?.[1];
  const found = region || inHost || process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION;
  if (found) return found;
  throw new Error('set region, since neither the URL nor AWS_REGION names one');
}

async function keysFor(config: SigV4Config, region: string, files: SecretFiles, clock: ServerClock): Promise<Keys> {
  const { accessKey, profile, roleArn, externalId, sessionName = 'tierscale', tags } = config;
  const secretKey = await files.either('secretKeyFile', config.secretKeyFile, config.secretKey);
  const clientConfig = { region, useFipsEndpoint: config.useFipsStsEndpoint, requestHandler: handlerFor(clock) };
  const own: Keys = accessKey
    ? { accessKeyId: accessKey, secretAccessKey: secretKey! }
    : await fromNodeProviderChain({ profile, clientConfig, ignoreCache: true })().catch((error: Error) => {
        if (!error.message.includes('from any providers')) throw error;
        if (profile) throw new Error(`the profile "${profile}" gives no credentials`);
        throw new Error('no credentials: give the service account a role, or set profile or accessKey');
      });
  if (!roleArn) return own;
  files.secrets.push(own.sessionToken ?? '', externalId ?? '');
  const Tags = tags && Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));
  const params = { RoleArn: roleArn, ExternalId: externalId, RoleSessionName: sessionName, Tags };
  return fromTemporaryCredentials({ masterCredentials: own, params, clientConfig })().catch((error: Error) => {
    throw new Error(`roleArn: ${error.message}`);
  });
}

type SdkRequest = Parameters<SignatureV4['presign']>[0];

/** Sends the SDK's requests our way, since its own knows nothing of proxies. */
function handlerFor(clock: ServerClock): { handle: (request: SdkRequest) => Promise<{ response: object }> } {
  return {
    async handle({ method, protocol, hostname, port, path, query, headers, body }) {
      const url = new URL(`${protocol}//${hostname}${port ? `:${port}` : ''}${path}`);
      url.search = new URLSearchParams(query as Record<string, string>).toString();
      const sentAt = monotonic();
      const answer = await exchange(url, { method, headers, body: body as string | Uint8Array | undefined });
      clock.hear(answer.headers.date, sentAt);
      const stream = Readable.from([Buffer.from(answer.body)]);
      return { response: { statusCode: answer.status, headers: answer.headers, body: stream } };
    },
  };
}

/** Node's hash, in the shape that the signer wants. */
class Sha256 {
  readonly #hash: Pick<Hash, 'digest'> & { update(data: Uint8Array): unknown };

  constructor(secret?: string | ArrayBuffer | ArrayBufferView) {
    this.#hash = secret ? createHmac('sha256', secret as string | Uint8Array) : createHash('sha256');
  }

  update(data: string | ArrayBuffer | ArrayBufferView): void {
    this.#hash.update(data as Uint8Array);
  }

  digest(): Promise<Uint8Array> {
    return Promise.resolve(this.#hash.digest());
  }
}
