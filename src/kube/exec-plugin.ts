/** Runs a kubeconfig's credential plugin, by client-go's protocol. */
import { spawn } from 'node:child_process';
import { basename } from 'node:path';
import { isatty } from 'node:tty';
import * as z from 'zod';
import { fieldsOf } from '../net/exchange.js';
import type { Lapsing } from '../net/renewing.js';
import { trustOf, type Identity } from './identity.js';
import { beside, type ClusterEntry, type Context, type ExecConfig } from './kubeconfig.js';

/** For a plugin with no terminal. It leaves time to follow a sign-in link that the plugin prints. */
const PATIENCE_MINUTES = 2;
const CLUSTER_EXTENSION = 'client.authentication.k8s.io/exec';

const text = z.string().nullish();
const replySchema = z.object({
  status: z.object({ token: text, clientCertificateData: text, clientKeyData: text, expirationTimestamp: text }),
});

/** What the plugin prints on standard output is never quoted. */
export async function runPlugin(exec: ExecConfig, { cluster, user }: Context): Promise<Lapsing<Identity>> {
  const failure = (what: string): Error => new Error(`the kubeconfig's exec command ${exec.command} ${what}`);
  const interactive = exec.interactiveMode !== 'Never' && isatty(0);
  if (exec.interactiveMode === 'Always' && !interactive)
    throw failure('has interactiveMode: Always, but standard input is not a terminal');
  const spec = { interactive, cluster: exec.provideClusterInfo ? clusterInfo(cluster) : undefined };
  const env = {
    ...process.env,
    ...Object.fromEntries(exec.env.map(({ name, value }) => [name, value])),
    KUBERNETES_EXEC_INFO: JSON.stringify({ kind: 'ExecCredential', apiVersion: exec.apiVersion, spec }),
  };
  const command = basename(exec.command) === exec.command ? exec.command : beside(user, exec.command);
  const output = await outputOf(command, exec.args, env, interactive).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') throw failure(['was not found', exec.installHint?.trim()].filter(Boolean).join(': '));
    throw failure(error.code ? `cannot be run (${error.code})` : error.message);
  });

  const status = replySchema.safeParse(fieldsOf(output)).data?.status;
  if (!status) throw failure('did not print an ExecCredential with a status');
  const { token, clientCertificateData: cert, clientKeyData: key } = status;
  if (!cert !== !key) throw failure('gave a client certificate or a key, but not both');
  if (!token && !cert) throw failure('gave neither a token nor a client certificate');
  const expiry = Date.parse(status.expirationTimestamp ?? '');
  return {
    value: { authorization: token ? `Bearer ${token}` : undefined, cert: cert || undefined, key: key || undefined },
    life: Number.isNaN(expiry) ? Infinity : (expiry - Date.now()) / 1000,
  };
}

function clusterInfo(cluster: ClusterEntry): object {
  const { ca, servername, insecure } = trustOf(cluster);
  return {
    server: cluster.server,
    'tls-server-name': servername,
    'insecure-skip-tls-verify': insecure || undefined,
    'certificate-authority-data': ca && Buffer.from(ca).toString('base64'),
    'proxy-url': cluster['proxy-url'],
    'disable-compression': cluster['disable-compression'] || undefined,
    config: cluster.extensions.find(({ name }) => name === CLUSTER_EXTENSION)?.extension ?? null,
  };
}

/** Standard error is the user's, since that is where a plugin asks them to sign in. */
function outputOf(command: string, args: string[], env: NodeJS.ProcessEnv, interactive: boolean): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { env, stdio: [interactive ? 'inherit' : 'ignore', 'pipe', 'inherit'] });
    const giveUp = (): void => {
      reject(
        new Error(`did not finish within ${PATIENCE_MINUTES} minutes: if it waits for a sign-in, run kubectl once`),
      );
      child.kill('SIGKILL');
      child.stdout.destroy();
    };
    const timer = interactive ? undefined : setTimeout(giveUp, PATIENCE_MINUTES * 60_000).unref();
    let output = '';
    child.stdout.setEncoding('utf8').on('data', (chunk: string) => (output += chunk));
    child.on('error', reject);
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      if (status === 0) resolve(output);
      else reject(new Error(`failed with ${signal ?? `exit status ${status}`}`));
    });
  });
}
