/** The runs in which the operator adopts an application. Times are minutes from the start of the load. */
import type { Application } from './apps/application.js';
import { GUNICORN } from './apps/gunicorn.js';
import { HOTROD } from './apps/hotrod.js';
import { POSTGRES } from './apps/postgres.js';
import type { Profile } from './load.js';

export interface Scenario {
  /** Also its namespace. */
  readonly name: string;
  readonly application: Application;
  /** Healthy at the first load. */
  readonly replicas: readonly number[];
  readonly profile: Profile;
  /** What `init` is given. */
  readonly workloads: readonly string[];
  readonly initAt: number;
  /** Minutes are scored from here on. */
  readonly autoAt: number;
  /** When the load jumps, if recovery from that is the question. */
  readonly stepAt?: number;
  /** When `api` is slow and fails some calls, if recovery from that is the question. It ends on a whole minute. */
  readonly hiccup?: { readonly from: number; readonly to: number };
  /** Whether to compare with an HPA, and with the best counts. Only HotROD has those. */
  readonly compared?: boolean;
}

export const SCENARIOS: readonly Scenario[] = [
  {
    // Two `api` pods can serve 63 requests a second, and three 95.
    name: 'gunicorn',
    application: GUNICORN,
    replicas: [2, 3],
    profile: [
      [0, 50],
      [10, 50],
      [10, 70],
      [15, 70],
    ],
    workloads: ['web', 'api'],
    initAt: 3,
    autoAt: 4,
    stepAt: 10,
  },
  {
    // Three `api` pods would miss the SLA, and the database takes the connections of six.
    name: 'postgres',
    application: POSTGRES,
    replicas: [2, 4],
    profile: [
      [0, 25],
      [15, 25],
    ],
    workloads: ['web', 'api'],
    initAt: 3,
    autoAt: 4,
    hiccup: { from: 6.5, to: 7 },
  },
  {
    // Five `customer` pods can serve 20.8 requests a second.
    name: 'hotrod',
    application: HOTROD,
    replicas: [2, 5, 2, 2],
    profile: [
      [0, 10],
      [12, 10],
      [12, 20],
      [20, 20],
    ],
    workloads: ['frontend', 'customer', 'driver', 'route'],
    initAt: 5,
    autoAt: 6,
    stepAt: 12,
  },
  {
    name: 'headline',
    application: HOTROD,
    replicas: [1, 3, 1, 1],
    // The warm-up wanders by a quarter, as ordinary traffic does.
    profile: [
      [0, 6],
      [2, 4.5],
      [4, 7.5],
      [6, 6],
      [9, 6],
      [19, 18],
      [23, 18],
      [33, 6],
      [37, 6],
    ],
    workloads: ['frontend'],
    initAt: 6,
    autoAt: 7,
    compared: true,
  },
];
