import { readFile } from 'node:fs/promises';
import { checkPem } from '../net/tls.js';
import type { SourceConfig } from './config.js';

export { redact } from '../net/redact.js';

export interface Credentials {
  headers: Record<string, string>;
  tls: { ca?: string; cert?: string; key?: string; servername?: string };
  /** Text that must never be shown. */
  secrets: string[];
}

/** Plain header and parameter values this long may be API keys. Shorter ones, like `false`, would garble messages. */
const KEY_LENGTH = 8;

/** Reads a source's files. The error names the setting, not the path, since it ends up in tenants' statuses. */
export async function readCredentials(config: SourceConfig): Promise<Credentials> {
  const headers = { ...config.headers };
  const settings = [
    ...Object.values(headers),
    ...Object.values(config.params),
    ...new URL(config.url).searchParams.values(),
  ];
  const secrets = settings.filter((value) => value.length >= KEY_LENGTH);

  async function read(setting: string, path: string): Promise<string> {
    const text = await readFile(path, 'utf8').catch((error: NodeJS.ErrnoException) => {
      throw new Error(`cannot read the source's ${setting} (${error.code})`);
    });
    const content = text.trim();
    if (content === '') throw new Error(`the source's ${setting} is empty`);
    secrets.push(content);
    return content;
  }

  for (const [name, path] of Object.entries(config.headerFiles))
    headers[name] = await read(`headerFiles.${name}`, path);
  if (config.bearerTokenFile) headers.Authorization = `Bearer ${await read('bearerTokenFile', config.bearerTokenFile)}`;
  if (config.basicAuth) {
    const password = await read('passwordFile', config.basicAuth.passwordFile);
    const encoded = Buffer.from(`${config.basicAuth.username}:${password}`).toString('base64');
    headers.Authorization = `Basic ${encoded}`;
    secrets.push(encoded);
  }
  const { caFile, certFile, keyFile, serverName } = config.tls;
  const tls = {
    ca: caFile && checkPem(await read('caFile', caFile), 'CERTIFICATE', "the source's caFile"),
    cert: certFile && checkPem(await read('certFile', certFile), 'CERTIFICATE', "the source's certFile"),
    key: keyFile && checkPem(await read('keyFile', keyFile), 'PRIVATE KEY', "the source's keyFile"),
    servername: serverName,
  };
  return { headers, tls, secrets };
}
