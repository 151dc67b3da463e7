import type { Logger } from 'pino';
import type { Cluster } from '../kube/cluster.js';
import type { SourceFinder } from '../prometheus/sources.js';
import type { Decider } from './2-decide/decider.js';
import type { Metrics } from './4-report/metrics.js';
import type { Clock } from './clock.js';

/** Everything through which the controller touches the world. */
export interface Ports {
  cluster: Cluster;
  findSource: SourceFinder;
  decide: Decider;
  clock: Clock;
  log: Logger;
  metrics: Metrics;
}
