/** Each application on fixed counts, described as its source and its flags have it. */
import { formatDuration, type Seconds } from '../../../src/api/duration.js';
import type { Application } from '../apps/application.js';
import { API_WORKERS, GUNICORN } from '../apps/gunicorn.js';
import { DELAYS, DRIVERS, RETRY, steadyTime } from '../apps/hotrod-simulation.js';
import { HOTROD, QUERY_TIME } from '../apps/hotrod.js';

export interface Case {
  readonly name: string;
  readonly application: Application;
  readonly replicas: readonly number[];
  /** User requests a second that fill the busiest tier's slots. */
  readonly capacity: number;
  /** By tier: its calls for each user request, and its fields in the manifest. CPU times are measured. */
  readonly tiers: readonly { visits: number; fields: object }[];
  /** The mean by a simulation that is to be checked as well. */
  readonly simulate?: (rate: number) => Seconds;
}

/** As programs/flask/services.py has them. */
const API = { wait: 0.06, cpu: 0.003, pods: 2 };
const CUSTOMERS = 3;

const [[findDrivers], [getDriver], [route]] = [DELAYS.findDrivers, DELAYS.getDriver, DELAYS.route];
const DRIVER_WAIT = findDrivers + DRIVERS * (getDriver + RETRY.share * (RETRY.timeout + getDriver));
const ROUTE_CALLS = Array.from({ length: DRIVERS }, () => ({ tier: 'route', parallel: 'routes' }));

export const CASES: readonly Case[] = [
  {
    name: 'gunicorn',
    application: GUNICORN,
    replicas: [1, API.pods],
    capacity: (API.pods * API_WORKERS) / (API.wait + API.cpu),
    tiers: [
      { visits: 1, fields: { calls: [{ tier: 'api' }] } },
      { visits: 1, fields: { waitTime: formatDuration(API.wait), concurrency: API_WORKERS } },
    ],
  },
  {
    name: 'HotROD',
    application: HOTROD,
    replicas: [1, CUSTOMERS, 1, 1],
    capacity: CUSTOMERS / QUERY_TIME,
    tiers: [
      { visits: 1, fields: { calls: [{ tier: 'customer' }, { tier: 'driver' }, ...ROUTE_CALLS] } },
      { visits: 1, fields: { waitTime: formatDuration(QUERY_TIME), concurrency: 1 } },
      { visits: 1, fields: { waitTime: formatDuration(DRIVER_WAIT) } },
      { visits: DRIVERS, fields: { waitTime: formatDuration(route) } },
    ],
    simulate: (rate) => steadyTime(rate, CUSTOMERS),
  },
];
