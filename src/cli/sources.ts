import { dirname, resolve } from 'node:path';
import { proxyFor } from '../net/proxy.js';
import { configSchema, sourceSchema, type SourceConfig } from '../prometheus/config.js';
import type { MetricsSource } from '../prometheus/reading.js';
import { connectSources } from '../prometheus/sources.js';
import { CommandError } from '../text/error.js';
import { check, fieldName } from '../text/faults.js';
import { readYaml } from '../text/yaml.js';
import type { SourceOptions } from './source-options.js';

/** The flag behind each setting that can be wrong. */
const FLAGS: Record<string, string> = {
  url: '--prometheus-url',
  timeout: '--prometheus-timeout',
  'basicAuth.username': '--prometheus-user',
  'basicAuth.passwordFile': '--prometheus-password-file',
  tls: '--prometheus-cert-file and --prometheus-key-file',
  headers: '--prometheus-header',
};

/** The sources that the flags and the config file describe, by name. There is at least one. */
export async function readSources(options: SourceOptions): Promise<Record<string, SourceConfig>> {
  const sources = options.config === undefined ? {} : await fromFile(options.config);
  if (Object.keys(options).some((name) => name.startsWith('prometheus'))) {
    if (sources.default) {
      throw new CommandError(`${options.config} and the --prometheus flags both describe the source "default"`);
    }
    sources.default = fromFlags(options);
  }
  if (Object.keys(sources).length === 0) {
    throw new CommandError('no Prometheus: pass --prometheus-url URL, or --config FILE with at least one source');
  }
  try {
    for (const { url, proxyUrl } of Object.values(sources)) if (!proxyUrl) proxyFor(new URL(url));
  } catch (error) {
    throw new CommandError((error as Error).message);
  }
  return sources;
}

/** A lone --prometheus-url is the server that the user means, whatever the operator calls it. */
export async function openSource(options: SourceOptions, name: string, namespace: string): Promise<MetricsSource> {
  return connectSources(await readSources(options))(options.config === undefined ? 'default' : name, namespace);
}

/** Paths in the file are relative to it, as in a kubeconfig. */
async function fromFile(file: string): Promise<Record<string, SourceConfig>> {
  const { sources } = await readYaml(file, configSchema);
  const beside = (path: string): string => resolve(dirname(file), path);
  for (const source of Object.values(sources)) {
    const { basicAuth, tls, oauth2, sigv4, azuread, googleIam } = source;
    const blocks = [
      source,
      basicAuth,
      tls,
      oauth2,
      oauth2?.tlsConfig,
      sigv4,
      googleIam,
      ...Object.values(azuread ?? {}),
    ];
    for (const block of blocks as (Record<string, unknown> | undefined)[]) {
      for (const [name, path] of Object.entries(block ?? {}))
        if (/(File|Path)$/.test(name) && typeof path === 'string') block![name] = beside(path);
    }
    for (const [name, path] of Object.entries(source.headerFiles)) source.headerFiles[name] = beside(path);
  }
  return sources;
}

function fromFlags(options: SourceOptions): SourceConfig {
  const { prometheusUser: username, prometheusPasswordFile: passwordFile } = options;
  const result = check(sourceSchema, {
    url: options.prometheusUrl,
    timeout: options.prometheusTimeout,
    bearerTokenFile: options.prometheusTokenFile,
    basicAuth: username === undefined && passwordFile === undefined ? undefined : { username, passwordFile },
    tls: { caFile: options.prometheusCaFile, certFile: options.prometheusCertFile, keyFile: options.prometheusKeyFile },
    headers: pairs('--prometheus-header', options.prometheusHeader),
    params: pairs('--prometheus-param', options.prometheusParam),
  });
  if ('value' in result) return result.value;
  const { path, message } = result.faults[0]!;
  throw new CommandError(`${FLAGS[fieldName(path)] ?? FLAGS[String(path[0])] ?? 'the --prometheus flags'}: ${message}`);
}

function pairs(flag: string, texts: string[] = []): Record<string, string> {
  return Object.fromEntries(
    texts.map((text) => {
      const [, name, value] = /^([^=:]+)(?:=|: *)(.*)$/.exec(text) ?? [];
      if (name === undefined) throw new CommandError(`${flag}: must be NAME=VALUE`);
      return [name, value!];
    }),
  );
}
