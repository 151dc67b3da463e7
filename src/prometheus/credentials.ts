import type { TlsSettings } from '../net/tls.js';
import type { SourceConfig } from './config.js';
import { SecretFiles } from './secret-files.js';

export { redact } from '../net/redact.js';

export interface Credentials {
  headers: Record<string, string>;
  tls: TlsSettings;
  /** Text that must never be shown. */
  secrets: string[];
}

/** Plain header and parameter values this long may be API keys. Shorter ones, like `false`, would garble messages. */
const KEY_LENGTH = 8;

/** The credentials that a source's settings and files hold. Those that must be asked for are in `sign-in`. */
export async function readCredentials(config: SourceConfig): Promise<Credentials> {
  const headers = { ...config.headers };
  const settings = [
    ...Object.values(headers),
    ...Object.values(config.params),
    ...new URL(config.url).searchParams.values(),
  ];
  const files = new SecretFiles();
  files.secrets.push(...settings.filter((value) => value.length >= KEY_LENGTH));

  for (const [name, path] of Object.entries(config.headerFiles))
    headers[name] = await files.read(`headerFiles.${name}`, path);
  if (config.bearerTokenFile)
    headers.Authorization = `Bearer ${await files.read('bearerTokenFile', config.bearerTokenFile)}`;
  if (config.basicAuth) {
    const password = await files.read('passwordFile', config.basicAuth.passwordFile);
    const encoded = Buffer.from(`${config.basicAuth.username}:${password}`).toString('base64');
    headers.Authorization = `Basic ${encoded}`;
    files.secrets.push(encoded);
  }
  return { headers, tls: await files.tls(config.tls), secrets: files.secrets };
}
