import { readFile } from 'node:fs/promises';
import { checkPem, type TlsSettings } from '../net/tls.js';
import type { TlsFiles } from './fields.js';

/** Reads a source's files. An error names the setting, not the path, since it ends up in tenants' statuses. */
export class SecretFiles {
  /** Text that must never be shown: all that has been read, and whatever the caller adds. */
  readonly secrets: string[] = [];

  async read(setting: string, path: string): Promise<string> {
    const text = await readFile(path, 'utf8').catch((error: NodeJS.ErrnoException) => {
      throw new Error(`cannot read the source's ${setting} (${error.code})`);
    });
    const content = text.trim();
    if (content === '') throw new Error(`the source's ${setting} is empty`);
    this.secrets.push(content);
    return content;
  }

  /** For a secret that is either in a file or written out. */
  async either(setting: string, path: string | undefined, written: string | undefined): Promise<string | undefined> {
    if (written) this.secrets.push(written);
    return path ? this.read(setting, path) : written;
  }

  async pem(setting: string, path: string, label: 'CERTIFICATE' | 'PRIVATE KEY'): Promise<string> {
    return checkPem(await this.read(setting, path), label, `the source's ${setting}`);
  }

  async tls({ caFile, certFile, keyFile, serverName }: TlsFiles): Promise<TlsSettings> {
    return {
      ca: caFile && (await this.pem('caFile', caFile, 'CERTIFICATE')),
      cert: certFile && (await this.pem('certFile', certFile, 'CERTIFICATE')),
      key: keyFile && (await this.pem('keyFile', keyFile, 'PRIVATE KEY')),
      servername: serverName,
    };
  }
}
