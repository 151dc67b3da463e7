/** The shops of the benchmark, and the series that their pods would have. */
import type { Seconds } from '../../src/api/duration.js';
import { Past, type Labels } from '../../testbed/cluster/past.js';

export const NAMESPACE = 'default';

/** Times include those of the later tiers. */
export const TIERS = [
  { name: 'web', demand: 0.005, visits: 1, cost: 1, time: 0.12 },
  { name: 'app', demand: 0.025, visits: 1, cost: 2, time: 0.1 },
  { name: 'db', demand: 0.006, visits: 3, cost: 6, time: 0.015 },
];

/** User requests a second. */
const RATES = [100, 200, 300, 400, 500];
const PODS = ['5d8f7c9b6d-x7k2p', '5d8f7c9b6d-qz4vn'];
const MORE_PODS = ['5d8f7c9b6d-m2w8r', '5d8f7c9b6d-t6hj9'];
const RIPPLE = { share: 0.02, period: 400 };
const SCRAPE_INTERVAL: Seconds = 30;

/** Long enough to fill a rate's window. */
const GROWN_FOR: Seconds = 120;

/** In every name that belongs to a shop. */
export const tagOf = (shop: number): string => `-s${String(shop).padStart(6, '0')}`;

export const rateOf = (shop: number): number => RATES[shop % RATES.length]!;

/** The first `count` shops, from `history` ago until `ahead` from now. */
export function pastOf(count: number, history: Seconds, ahead: Seconds): Past {
  return seriesOf(
    Array.from({ length: count }, (_, shop) => shop),
    PODS,
    history,
    ahead,
  );
}

/** As many calls again, which these shops have just begun to get. */
export function growthOf(shops: readonly number[], ahead: Seconds): Past {
  return seriesOf(shops, MORE_PODS, GROWN_FOR, ahead);
}

function seriesOf(shops: readonly number[], pods: readonly string[], history: Seconds, ahead: Seconds): Past {
  const past = new Past(Math.floor(Date.now() / 1000) + ahead);
  const timing = { from: history + ahead, interval: SCRAPE_INTERVAL };
  const turn = (2 * Math.PI) / RIPPLE.period;
  for (const shop of shops) {
    const counter = (metric: string, labels: Labels, rate: number): void => {
      const total = (time: number): number => rate * (1000 + time + (RIPPLE.share / turn) * Math.sin(turn * time));
      past.add(metric, labels, (time) => Number(total(time).toFixed(4)), timing);
    };
    for (const { name, demand, visits, time } of TIERS) {
      const calls = (rateOf(shop) * visits) / pods.length;
      for (const suffix of pods) {
        const pod = { namespace: NAMESPACE, pod: `${name}${tagOf(shop)}-${suffix}` };
        counter('container_cpu_usage_seconds_total', { ...pod, container: name }, calls * demand);
        for (const [path, rate, each] of [
          ['/cart', calls, time],
          ['/healthz', 0.2, 0.001],
        ] as const) {
          const labels = { ...pod, job: 'pods', path, code: '200' };
          counter('http_request_duration_seconds_count', labels, rate);
          counter('http_request_duration_seconds_sum', labels, rate * each);
        }
      }
    }
  }
  return past;
}
