/** The client-credentials grant. A workload proves who it is with its projected token, as in RFC 7523. */
import { requestToken } from '../../net/oauth.js';
import { parseProxy } from '../../net/proxy.js';
import type { SecretFiles } from '../secret-files.js';
import type { OAuth2Config } from './config.js';
import { bearer, type Grant } from './grant.js';

export async function grant(config: OAuth2Config, files: SecretFiles): Promise<Grant> {
  const { tokenUrl: url, clientId, clientAssertionFile, scopes, proxyUrl } = config;
  const form = {
    grant_type: 'client_credentials',
    ...(scopes.length > 0 && { scope: scopes.join(' ') }),
    ...(clientAssertionFile && {
      client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      client_assertion: await files.read('clientAssertionFile', clientAssertionFile),
    }),
    ...config.endpointParams,
  };
  const clientSecret = await files.either('clientSecretFile', config.clientSecretFile, config.clientSecret);
  const tls = await files.tls(config.tlsConfig);
  const proxy = proxyUrl ? parseProxy(proxyUrl, 'proxyUrl') : undefined;
  const reply = await requestToken({ url, clientId, clientSecret, form, tls, proxy }).catch((error: Error) => {
    throw new Error(`tokenUrl: ${error.message}`);
  });
  return bearer(reply);
}
