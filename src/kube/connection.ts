/** The API server that a kubeconfig or the pod's service account leads to, and the credentials for it. */
import type { OutgoingHttpHeaders } from 'node:http';
import { parseProxy, proxyFor } from '../net/proxy.js';
import { Renewing, type Lapsing } from '../net/renewing.js';
import { Route } from '../net/route.js';
import { ServerClock } from '../net/server-clock.js';
import type { TlsSettings } from '../net/tls.js';
import { runPlugin } from './exec-plugin.js';
import { identityOf, impersonationOf, trustOf, type Identity } from './identity.js';
import { readContext, type ClusterEntry, type Context } from './kubeconfig.js';
import { oidcIdentity } from './oidc.js';

const FILES_LIFE_MS = 30_000;

export interface Credentials {
  headers: OutgoingHttpHeaders;
  tls: TlsSettings;
}

export class Connection {
  /** With any path prefix, and no slash at the end. */
  readonly server: string;
  /** The pod's own namespace, or that of the kubeconfig's context. */
  readonly namespace: string;
  readonly route: Route;
  /** The API server's time, which every replica of the operator shares. */
  readonly clock: ServerClock = new ServerClock();
  readonly #kubeconfig: string | undefined;
  readonly #plugin = new Renewing(() => this.#askPlugin());
  #context: Context;
  #fromFiles: { value: Credentials; needsPlugin: boolean; expiresMs: number } | undefined;

  /** Throws if there is no usable kubeconfig. Nothing is sent or run yet. */
  constructor(kubeconfig?: string, context?: string) {
    this.#kubeconfig = kubeconfig;
    this.#context = readContext(kubeconfig, context);
    const { cluster, namespace } = this.#context;
    const url = serverOf(cluster);
    const proxyUrl = cluster['proxy-url'];
    this.server = url.href.replace(/\/+$/, '');
    this.namespace = namespace;
    this.route = new Route(url, proxyUrl ? parseProxy(proxyUrl, `the proxy-url of "${cluster.name}"`) : proxyFor(url));
  }

  async credentials(): Promise<Credentials> {
    if (!this.#fromFiles || performance.now() >= this.#fromFiles.expiresMs)
      this.#fromFiles = { ...this.#readFiles(), expiresMs: performance.now() + FILES_LIFE_MS };
    const { value, needsPlugin } = this.#fromFiles;
    return needsPlugin ? withIdentity(value, await this.#plugin.get()) : value;
  }

  /** Makes the next request read the kubeconfig and get its token again. */
  forgetCredentials(): void {
    this.#fromFiles = undefined;
    this.#plugin.refused();
  }

  #readFiles(): { value: Credentials; needsPlugin: boolean } {
    const { cluster, user } = this.#reread();
    const headers = impersonationOf(user);
    // Like kubectl, it sends no credentials in the clear, unless the cluster is outright marked as insecure.
    const insecure = cluster.server.startsWith('http://') && cluster['insecure-skip-tls-verify'];
    if (this.server.startsWith('http:') && !insecure) return { value: { headers, tls: {} }, needsPlugin: false };
    const identity = identityOf(user);
    const needsPlugin = !identity.authorization && Boolean(user['auth-provider'] ?? (!identity.cert && user.exec));
    return { value: withIdentity({ headers, tls: trustOf(cluster) }, identity), needsPlugin };
  }

  /** It keeps to the context that it began with, so that no other cluster's credentials are sent to this one. */
  #reread(): Context {
    const { name, cluster } = this.#context;
    try {
      const context = name === undefined ? this.#context : readContext(this.#kubeconfig, name);
      if (context.cluster.server === cluster.server) this.#context = context;
    } catch {
      // The file is being rewritten, or was a pipe. What it last said stands.
    }
    return this.#context;
  }

  #askPlugin(): Promise<Lapsing<Identity>> {
    const context = this.#reread();
    return context.user.exec ? runPlugin(context.user.exec, context) : oidcIdentity(context.user);
  }
}

function withIdentity({ headers, tls }: Credentials, { authorization, cert, key }: Identity): Credentials {
  return {
    headers: authorization ? { ...headers, Authorization: authorization } : headers,
    tls: cert ? { ...tls, cert, key } : tls,
  };
}

function serverOf(cluster: ClusterEntry): URL {
  const text = cluster.server.includes('://') ? cluster.server : `http://${cluster.server}`;
  if (!/^https?:/i.test(text) || !URL.canParse(text))
    throw new Error(`the server of "${cluster.name}" must be an http or https URL, such as https://10.0.0.1:6443`);
  return Object.assign(new URL(text), { search: '', hash: '' });
}
