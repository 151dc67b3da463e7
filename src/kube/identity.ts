/** What a kubeconfig's entries put on a request. The files that they name are read at each call, as they may rotate. */
import { readFileSync } from 'node:fs';
import { checkPem, type TlsSettings } from '../net/tls.js';
import { beside, type ClusterEntry, type Origin, type UserEntry } from './kubeconfig.js';

/** Who is asking. */
export interface Identity {
  authorization?: string;
  cert?: string;
  key?: string;
}

function readBeside(origin: Origin, setting: string, path: string): string {
  try {
    return readFileSync(beside(origin, path), 'utf8');
  } catch (error) {
    throw new Error(`cannot read the ${setting} ${beside(origin, path)} (${(error as NodeJS.ErrnoException).code})`);
  }
}

/** A setting that is given either as a file or, with `-data` after its name, in base64. */
export function pemOf(entry: object, origin: Origin, setting: string): string | undefined {
  const { [setting]: path, [`${setting}-data`]: data } = entry as Record<string, string | undefined>;
  const label = setting.endsWith('key') ? 'PRIVATE KEY' : 'CERTIFICATE';
  if (data) return checkPem(Buffer.from(data, 'base64').toString(), label, `the ${setting}-data of "${origin.name}"`);
  return path ? checkPem(readBeside(origin, setting, path), label, `the ${setting} of "${origin.name}"`) : undefined;
}

export function trustOf(cluster: ClusterEntry): TlsSettings {
  return {
    ca: pemOf(cluster, cluster, 'certificate-authority'),
    servername: cluster['tls-server-name'] || undefined,
    insecure: cluster['insecure-skip-tls-verify'],
  };
}

/** The credentials that need no plugin. */
export function identityOf(user: UserEntry): Identity {
  const { username = '', password = '' } = user;
  const token = tokenOf(user);
  const basic = username ? `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}` : undefined;
  const authorization = token ? `Bearer ${token}` : basic;
  const cert = pemOf(user, user, 'client-certificate');
  if (!cert) return { authorization };
  const key = pemOf(user, user, 'client-key');
  if (!key) throw new Error(`the user "${user.name}" has a client-certificate but no client-key`);
  return { authorization, cert, key };
}

/** A file wins over a token that is written beside it, for as long as it can be read. */
function tokenOf(user: UserEntry): string | undefined {
  const path = user.tokenFile || user['token-file'];
  try {
    const token = (path ? readBeside(user, 'tokenFile', path) : user.token)?.trim();
    if (path && !token) throw new Error(`the tokenFile ${beside(user, path)} is empty`);
    return token;
  } catch (error) {
    if (user.token) return user.token.trim();
    throw error;
  }
}

export function impersonationOf(user: UserEntry): Record<string, string[]> {
  const extras = Object.entries(user['as-user-extra']);
  const headers: [string, string[]][] = [
    ['Impersonate-User', user.as ? [user.as] : []],
    ['Impersonate-Uid', user['as-uid'] ? [user['as-uid']] : []],
    ['Impersonate-Group', user['as-groups']],
    ...extras.map(([key, values]): [string, string[]] => [`Impersonate-Extra-${headerSafe(key)}`, values]),
  ];
  const given = headers.filter(([, values]) => values.length > 0);
  // Going on would act with the user's own rights, which may be greater.
  if (given.length > 0 && !user.as)
    throw new Error(`the user "${user.name}" has as-uid, as-groups or as-user-extra, but no "as"`);
  // Node sends each character of a header as one byte, and the server reads UTF-8.
  const asBytes = (value: string): string => Buffer.from(value).toString('latin1');
  return Object.fromEntries(given.map(([name, values]) => [name, values.map(asBytes)]));
}

function headerSafe(key: string): string {
  return encodeURIComponent(key).replaceAll('(', '%28').replaceAll(')', '%29');
}
