import http, { type ClientRequest, type OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import type { Duplex } from 'node:stream';
import tls, { type ConnectionOptions } from 'node:tls';
import { hostOf, portOf } from './proxy.js';
import { sameTls, systemAuthorities, tlsOptions, type TlsSettings } from './tls.js';
import { isSocks, proxyHeaders, tunnel } from './tunnel.js';

const KEPT_ALIVE = { keepAlive: true, timeout: 60_000 };

export interface RouteRequest {
  method: string;
  headers: OutgoingHttpHeaders;
  tls: TlsSettings;
  signal?: AbortSignal;
}

/** The way to one server, directly or through a proxy, with the connections that are kept open to it. */
export class Route {
  readonly #server: URL;
  readonly #proxy: URL | undefined;
  /** An HTTP proxy is handed a plain request whole, since most open tunnels only to port 443. */
  readonly #forwarder: URL | undefined;
  #pool: { agent: http.Agent; tls: TlsSettings } | undefined;

  constructor(server: URL, proxy: URL | undefined) {
    this.#server = server;
    this.#proxy = proxy;
    this.#forwarder = proxy && server.protocol === 'http:' && !isSocks(proxy) ? proxy : undefined;
  }

  /** Starts a request, for the caller to end. Throws if the TLS settings cannot be used. */
  request(url: URL, { tls: settings, ...options }: RouteRequest): ClientRequest {
    const agent = this.#agentFor(settings);
    const forwarder = this.#forwarder;
    if (!forwarder) return protocolOf(url).request(url, { ...options, agent });
    return protocolOf(forwarder).request({
      ...options,
      agent,
      host: hostOf(forwarder),
      port: portOf(forwarder),
      path: url.origin + url.pathname + url.search,
      headers: { Host: url.host, ...options.headers, ...proxyHeaders(forwarder) },
    });
  }

  dropIdleConnections(): void {
    for (const socket of Object.values(this.#pool?.agent.freeSockets ?? {}).flat()) socket?.destroy();
  }

  /** A rotated certificate gets new connections. Requests that are under way finish on the old ones. */
  #agentFor(settings: TlsSettings): http.Agent {
    if (this.#pool && sameTls(this.#pool.tls, settings)) return this.#pool.agent;
    const agent = this.#newAgent(settings);
    this.dropIdleConnections();
    this.#pool = { agent, tls: settings };
    return agent;
  }

  #newAgent(settings: TlsSettings): http.Agent {
    const [server, proxy] = [this.#server, this.#proxy];
    const serverTls = server.protocol === 'https:' ? tlsOptions(hostOf(server), settings) : undefined;
    const proxyTls = proxy?.protocol === 'https:' ? proxyTlsOptions(proxy, settings) : undefined;
    if (this.#forwarder) return new (protocolOf(this.#forwarder).Agent)({ ...KEPT_ALIVE, ...proxyTls });
    const agent = new (protocolOf(server).Agent)({ ...KEPT_ALIVE, ...serverTls });
    if (!proxy) return agent;
    const createConnection = (_options: unknown, done: (error: unknown, socket?: Duplex) => void): void =>
      void tunnel(proxy, server, proxyTls)
        .then((socket) => (serverTls ? tls.connect({ ...serverTls, host: hostOf(server), socket }) : socket))
        .then((socket) => done(null, socket), done);
    return Object.assign(agent, { createConnection });
  }
}

function protocolOf(url: URL): typeof http | typeof https {
  return url.protocol === 'https:' ? https : http;
}

/** Go checks a proxy's certificate by the settings for the server. */
function proxyTlsOptions(proxy: URL, { ca, insecure }: TlsSettings): ConnectionOptions {
  return tlsOptions(hostOf(proxy), { ca: [...systemAuthorities(), ...(ca ? [ca] : [])], insecure });
}
