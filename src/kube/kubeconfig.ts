/** Finds and reads kubeconfigs as kubectl does. No error quotes a value, since they hold credentials. */
import { existsSync, readFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { parseAllDocuments, type Document } from 'yaml';
import * as z from 'zod';

const SERVICE_ACCOUNT = '/var/run/secrets/kubernetes.io/serviceaccount';

/** Go reads YAML 1.1, where `yes` and `on` are true. */
const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false').default(false);
const text = z.string().optional();
const texts = z.array(z.string()).default([]);

const clusterSchema = z.object({
  server: z.string('is missing'),
  'certificate-authority': text,
  'certificate-authority-data': text,
  'insecure-skip-tls-verify': flag,
  'tls-server-name': text,
  'proxy-url': text,
  'disable-compression': flag,
  extensions: z.array(z.object({ name: text, extension: z.unknown().optional() })).default([]),
});

const execSchema = z.object({
  apiVersion: z.string().default('client.authentication.k8s.io/v1beta1'),
  command: z.string('is missing').min(1, 'is missing'),
  args: texts,
  env: z.array(z.object({ name: z.string(), value: z.string().default('') })).default([]),
  installHint: text,
  provideClusterInfo: flag,
  interactiveMode: z.enum(['Never', 'IfAvailable', 'Always', '']).default('IfAvailable'),
});

const userSchema = z.object({
  token: text,
  tokenFile: text,
  /** Not kubectl's, but the JavaScript client's name for `tokenFile`. */
  'token-file': text,
  username: text,
  password: text,
  'client-certificate': text,
  'client-certificate-data': text,
  'client-key': text,
  'client-key-data': text,
  as: text,
  'as-uid': text,
  'as-groups': texts,
  'as-user-extra': z.record(z.string(), texts).default({}),
  exec: execSchema.optional(),
  'auth-provider': z.object({ name: z.string(), config: z.record(z.string(), z.unknown()).default({}) }).optional(),
});

const contextSchema = z.object({ cluster: z.string('is missing'), user: text, namespace: text });

const entries = z.array(z.looseObject({ name: z.coerce.string() })).default([]);
const fileSchema = z.object({ 'current-context': text, clusters: entries, users: entries, contexts: entries });

type File = z.output<typeof fileSchema> & { path: string };

/** Where an entry was written. Its paths are relative to that file. */
export interface Origin {
  name: string;
  file: string;
}

export type ClusterEntry = z.output<typeof clusterSchema> & Origin;
export type UserEntry = z.output<typeof userSchema> & Origin;
export type ExecConfig = z.output<typeof execSchema>;

export interface Context {
  /** Undefined for the pod's service account. */
  name: string | undefined;
  namespace: string;
  cluster: ClusterEntry;
  user: UserEntry;
}

export function beside({ file }: Origin, path: string): string {
  return resolve(dirname(file), path);
}

/** The named context, or else the current one, or else the pod's service account. Of several files, the first wins. */
export function readContext(explicit: string | undefined, wanted?: string): Context {
  const files = pathsOf(explicit).map(readKubeconfig);
  const name = wanted || files.find((file) => file['current-context'])?.['current-context'];
  const where = files.map(({ path }) => path).join(', ');
  if (!name || files.length === 0) {
    if (!name && !explicit && process.env.KUBERNETES_SERVICE_HOST) return podContext();
    if (files.length > 0) throw new Error(`${where} has no current context with a cluster`);
    const lacking = process.env.KUBECONFIG ? 'no file in KUBECONFIG exists' : 'there is no kubeconfig';
    throw new Error(`${lacking} and this is not a pod: pass --kubeconfig FILE or set KUBECONFIG`);
  }
  const context = entryOf(files, 'context', name, contextSchema);
  if (!context) throw new Error(`${where} has no context "${name}": see kubectl config get-contexts`);
  const cluster = entryOf(files, 'cluster', context.cluster, clusterSchema);
  if (!cluster) throw new Error(`${where} has no cluster "${context.cluster}", which the context "${name}" names`);
  const user = entryOf(files, 'user', context.user, userSchema) ?? { ...userSchema.parse({}), name: '', file: '' };
  return { name, namespace: context.namespace?.trim() || 'default', cluster, user };
}

function pathsOf(explicit: string | undefined): string[] {
  if (explicit) return [explicit];
  const listed = process.env.KUBECONFIG?.split(delimiter).filter(Boolean) ?? [];
  return (listed.length > 0 ? listed : [join(homedir(), '.kube', 'config')]).filter((path) => existsSync(path));
}

/** The first document of a file. PowerShell's `>` writes UTF-16. */
export function readDocument(path: string): Document | undefined {
  const bytes = readFileSync(path);
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const content = new TextDecoder(encoding).decode(bytes).replaceAll(/\r\n?/g, '\n');
  const [document] = parseAllDocuments(content, { merge: true, uniqueKeys: false, logLevel: 'silent' });
  const [error] = document?.errors ?? [];
  if (error) throw new Error(`${path}:${error.linePos?.[0].line}: not valid YAML`);
  return document;
}

function readKubeconfig(path: string): File {
  const withoutNulls = (_key: unknown, value: unknown): unknown => value ?? undefined;
  const data: unknown = readDocument(path)?.toJS({ reviver: withoutNulls });
  return { ...parsed(fileSchema, data ?? {}, `${path} is not a kubeconfig`), path: resolve(path) };
}

/** Only the entries that are used are checked, so a broken one for another cluster does no harm. */
function entryOf<Entry>(
  files: File[],
  kind: 'context' | 'cluster' | 'user',
  name: string | undefined,
  schema: z.ZodType<Entry>,
): (Entry & Origin) | undefined {
  for (const file of files) {
    const entry = file[`${kind}s`].find((one) => one.name === name);
    if (!entry) continue;
    const fields = parsed(schema, entry[kind] ?? {}, `${file.path}: ${kind} "${name}"`);
    return { ...fields, name: entry.name, file: file.path };
  }
  return undefined;
}

function parsed<Value>(schema: z.ZodType<Value>, data: unknown, place: string): Value {
  const result = schema.safeParse(data, { jitless: true });
  if (result.success) return result.data;
  const { path, message } = result.error.issues[0]!;
  throw new Error([place, path.join('.'), message].filter(Boolean).join(': '));
}

function podContext(): Context {
  const { KUBERNETES_SERVICE_HOST: host = '', KUBERNETES_SERVICE_PORT: port = '443' } = process.env;
  const server = `https://${isIPv6(host) ? `[${host}]` : host}:${port}`;
  const file = join(SERVICE_ACCOUNT, 'namespace');
  const origin = { name: "the pod's service account", file };
  return {
    name: undefined,
    namespace: (existsSync(file) && readFileSync(file, 'utf8').trim()) || 'default',
    cluster: { ...clusterSchema.parse({ server, 'certificate-authority': 'ca.crt' }), ...origin },
    user: { ...userSchema.parse({ tokenFile: 'token' }), ...origin },
  };
}
