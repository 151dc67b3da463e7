/** Trusts the certificates that Go programs such as kubectl and Prometheus trust. */
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import tls, { type ConnectionOptions, type PeerCertificate } from 'node:tls';

/** The certificates and the key are PEM text. */
export interface TlsSettings {
  /** Default: the system's authorities. */
  ca?: string;
  cert?: string;
  key?: string;
  /** The name that the server's certificate must have. Default: the host. */
  servername?: string;
  insecure?: boolean;
}

/** Debian, Red Hat, SUSE, and Alpine or macOS. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

export function sameTls(one: TlsSettings, other: TlsSettings): boolean {
  return (['ca', 'cert', 'key', 'servername', 'insecure'] as const).every((name) => one[name] === other[name]);
}

/** Node ignores a certificate file that holds none, and the handshake then fails for a misleading reason. */
export function checkPem(text: string, label: 'CERTIFICATE' | 'PRIVATE KEY', setting: string): string {
  if (new RegExp(`-----BEGIN [A-Z0-9 ]*${label}-----`).test(text)) return text;
  throw new Error(`${setting} holds no ${label.toLowerCase()} in PEM form`);
}

/** Node's own list lacks a company's authority, which is installed in the system's. */
export function systemAuthorities(): string[] {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const system = (SSL_CERT_FILE ? [SSL_CERT_FILE] : SYSTEM_BUNDLES).flatMap(contentOf).slice(0, 1);
  // Newer versions of Node can read the stores of macOS and Windows.
  const store = (tls as { getCACertificates?: (kind: string) => string[] }).getCACertificates;
  const native = process.platform === 'linux' ? [] : (store?.('system') ?? []);
  return [...tls.rootCertificates, ...system, ...native, ...contentOf(NODE_EXTRA_CA_CERTS)];
}

function contentOf(path: string = ''): string[] {
  try {
    return [readFileSync(path, 'utf8')];
  } catch {
    return [];
  }
}

/** By the files that it was read from. Parsing all of the system's authorities stalls the thread. */
const systemContexts = new Map<string, tls.SecureContext>();

function contextFor(options: tls.SecureContextOptions): tls.SecureContext {
  const shared = !options.ca && !options.cert;
  const files = `${process.env.SSL_CERT_FILE} ${process.env.NODE_EXTRA_CA_CERTS}`;
  if (shared && systemContexts.has(files)) return systemContexts.get(files)!;
  try {
    // The authority may be an intermediate, as on RKE2.
    const ca = options.ca ?? systemAuthorities();
    const context = tls.createSecureContext({ ...options, ca, allowPartialTrustChain: true });
    if (shared) systemContexts.set(files, context);
    return context;
  } catch (error) {
    const { reason, message } = error as Error & { reason?: string };
    throw new Error(`the client certificate and key cannot be used: ${reason ?? message}`);
  }
}

/** Costly, so make it once for many connections. */
export function tlsOptions(
  host: string,
  { ca, cert, key, servername, insecure }: Omit<TlsSettings, 'ca'> & { ca?: string | string[] },
): ConnectionOptions {
  const name = servername ?? host;
  return {
    secureContext: contextFor({ ca, cert, key }),
    servername: isIP(name) ? '' : name,
    checkServerIdentity: (_host, certificate) => checkIdentity(name, certificate),
    ...(insecure && { rejectUnauthorized: false }),
  };
}

/** Some releases of Node 22, 24 and 26 match no IPv6 address (nodejs/node#64144), so OpenSSL does that. */
function checkIdentity(name: string, certificate: PeerCertificate): Error | undefined {
  if (isIP(name) === 6 && new X509Certificate(certificate.raw).checkIP(name)) return undefined;
  return tls.checkServerIdentity(name, certificate);
}
