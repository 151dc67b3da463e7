import type { Seconds } from '../api/duration.js';
import type { SourceConfig } from './config.js';
import { fault, type Fault, type MetricsSource } from './reading.js';
import { PrometheusSource } from './source.js';
import { SourceOnClock } from './source-clock.js';

/** Gives the named source as a namespace sees it. One that the namespace cannot use answers with a fault. */
export type SourceFinder = (name: string, namespace: string) => MetricsSource;

function refusing(refusal: Fault): MetricsSource {
  return {
    query: (promqls) => Promise.resolve(promqls.map(() => refusal)),
    range: () => Promise.resolve(refusal),
  };
}

/** Given `now`, ranges are on that clock. Otherwise they are on each server's own. */
export function connectSources(
  configs: Record<string, SourceConfig>,
  onRequest?: (source: string, outcome: string) => void,
  now?: () => Seconds,
): SourceFinder {
  const sources = Object.entries(configs).map(([name, config]) => {
    const listener = (outcome: string): void => onRequest?.(name, outcome);
    return {
      name,
      allows: (namespace: string): boolean => config.namespaces?.includes(namespace) ?? true,
      client: now ? new SourceOnClock(config, listener, now) : new PrometheusSource(config, listener),
    };
  });
  return (name, namespace) => {
    const source = sources.find((one) => one.name === name);
    if (source?.allows(namespace)) return source.client;
    const usable = sources.filter((one) => one.allows(namespace)).map((one) => one.name);
    const choice = `namespace ${namespace} may use: ${usable.join(', ') || 'none'}`;
    return refusing(
      source
        ? fault('SourceNotAllowed', `the source "${name}" is for other namespaces; ${choice}`)
        : fault('UnknownSource', `the operator has no source "${name}"; ${choice}`),
    );
  };
}
