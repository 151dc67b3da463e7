/** The shops of the benchmark, and the series that their pods would have. */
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
const RIPPLE = { share: 0.02, period: 400 };
const HISTORY = 900;
const SCRAPE_INTERVAL = 30;

/** Shops from this number on exist only as series, with twice the load. */
const DOUBLED = 900_000;

/** In every name that belongs to a shop. */
export const tagOf = (shop: number): string => `-s${String(shop).padStart(6, '0')}`;
export const TAG: RegExp = /-s\d{6}/g;

export const rateOf = (shop: number): number => RATES[shop % RATES.length]! * (shop >= DOUBLED ? 2 : 1);
/** The first shop that has the same load. */
export const modelOf = (shop: number): number => shop % RATES.length;
export const doubleOf = (shop: number): number => DOUBLED + modelOf(shop);

/** The first `count` shops and the doubles, from a quarter of an hour ago until `ahead` seconds from now. */
export function pastOf(count: number, ahead: number): Past {
  const past = new Past(Math.floor(Date.now() / 1000) + ahead);
  const timing = { from: HISTORY + ahead, interval: SCRAPE_INTERVAL };
  const shops = Array.from({ length: Math.max(count, RATES.length) }, (_, shop) => shop);
  const turn = (2 * Math.PI) / RIPPLE.period;
  for (const shop of [...shops, ...RATES.map((_, index) => doubleOf(index))]) {
    const counter = (metric: string, labels: Labels, rate: number): void => {
      const total = (time: number): number => rate * (1000 + time + (RIPPLE.share / turn) * Math.sin(turn * time));
      past.add(metric, labels, (time) => Number(total(time).toFixed(4)), timing);
    };
    for (const { name, demand, visits, time } of TIERS) {
      const calls = (rateOf(shop) * visits) / PODS.length;
      for (const suffix of PODS) {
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
