/** Chooses a request's proxy from the environment, by Go's rules, so that what works for kubectl works here. */
import { BlockList, isIP } from 'node:net';

const SCHEMES = ['http:', 'https:', 'socks5:', 'socks5h:'];
const DEFAULT_PORTS: Record<string, number> = { 'http:': 80, 'https:': 443 };
const SOCKS_PORT = 1080;

/** Without the brackets of an IPv6 address. */
export function hostOf(url: URL): string {
  return url.hostname.replace(/^\[(.*)\]$/, '$1');
}

export function portOf(url: URL): number {
  return Number(url.port) || (DEFAULT_PORTS[url.protocol] ?? SOCKS_PORT);
}

/** The error names the setting and never quotes the value, which may hold a password. */
export function parseProxy(text: string, setting: string): URL {
  const full = text.includes('://') ? text : `http://${text}`;
  const url = URL.canParse(full) ? new URL(full) : undefined;
  if (url?.hostname && SCHEMES.includes(url.protocol)) return url;
  throw new Error(`${setting} must be an http, https or socks5 URL, such as http://proxy.example.com:3128`);
}

/** Undefined if the target is reached directly, as loopback always is. */
export function proxyFor(target: URL, env: NodeJS.ProcessEnv = process.env): URL | undefined {
  const upper = target.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const name = env[upper] ? upper : upper.toLowerCase();
  if (!env[name] || hostOf(target) === 'localhost') return undefined;
  const direct = `127.0.0.0/8,::1,${env.NO_PROXY || env.no_proxy || ''}`.toLowerCase().split(',');
  return direct.some((entry) => covers(entry.trim(), target)) ? undefined : parseProxy(env[name], name);
}

/** An entry is `*`, a CIDR block, or an address or a domain with an optional port. Names are never resolved. */
function covers(entry: string, target: URL): boolean {
  if (entry === '*') return true;
  const host = hostOf(target);
  const [, bracketed, plain, port] = /^(?:\[(.+)\]|([^:]+)):(\d+)$/.exec(entry) ?? [];
  if (port && Number(port) !== portOf(target)) return false;
  const pattern = bracketed ?? plain ?? entry;
  if (isIP(host)) return inBlock(host, pattern);
  const domain = pattern.replace(/^\*\./, '.');
  return domain.startsWith('.') ? host.endsWith(domain) : domain !== '' && `.${host}`.endsWith(`.${domain}`);
}

function inBlock(address: string, block: string): boolean {
  const familyOf = (ip: string): 'ipv4' | 'ipv6' => (isIP(ip) === 4 ? 'ipv4' : 'ipv6');
  const [, network = '', bits] = /^([^/]+)(?:\/(\d+))?$/.exec(block) ?? [];
  const width = isIP(network) === 4 ? 32 : 128;
  if (!isIP(network) || Number(bits) > width) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits ?? width), familyOf(network));
  return list.check(address, familyOf(address));
}
