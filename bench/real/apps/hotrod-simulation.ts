/**
 * HotROD request by request, from the delays in its source. Nothing in it is fitted, and it shares nothing with
 * tierscale's model. It leaves out CPU time and the network, so it errs toward fewer replicas.
 */
import type { Seconds } from '../../../src/api/duration.js';
import { noise, seeded, type Random } from '../../../testbed/random.js';
import { mean } from '../../statistics.js';
import { arrivals } from '../load.js';
import { HOTROD, QUERY_TIME } from './hotrod.js';

/** Each is normal, with a mean and a deviation. */
export const DELAYS = {
  query: [QUERY_TIME, 0.03],
  findDrivers: [0.02, 0.005],
  getDriver: [0.01, 0.0025],
  route: [0.05, 0.0125],
} as const;
export const DRIVERS = 10;
/** Every fifth attempt to get a driver times out and is made again, so one driver in four costs this and an attempt. */
export const RETRY = { share: 0.25, timeout: 0.02 };

const STEADY_REQUESTS = 100_000;

function draw(random: Random, [average, deviation]: readonly [Seconds, Seconds]): Seconds {
  return Math.max(0, average + Math.log(noise(random, deviation)));
}

function timeAfterCustomer(random: Random): Seconds {
  let [drivers, slowestRoute] = [draw(random, DELAYS.findDrivers), 0];
  for (let driver = 0; driver < DRIVERS; driver++) {
    drivers += draw(random, DELAYS.getDriver);
    if (random() < RETRY.share) drivers += RETRY.timeout + draw(random, DELAYS.getDriver);
    slowestRoute = Math.max(slowestRoute, draw(random, DELAYS.route));
  }
  return drivers + slowestRoute;
}

/** Nothing after `customer` queues, so its mean serves for every request. */
const AFTER_CUSTOMER: Seconds = mean(Array<Random>(5000).fill(seeded(2)).map(timeAfterCustomer));

/** The time of each request, given when each arrives and how many `customer` replicas are ready then. */
export function simulatedTimes(times: Iterable<Seconds>, customersAt: (time: Seconds) => number): Seconds[] {
  const random = seeded(0);
  const freeAt: Seconds[] = [];
  return Array.from(times, (time) => {
    const replica = Math.floor(random() * customersAt(time));
    freeAt[replica] = Math.max(time, freeAt[replica] ?? 0) + draw(random, DELAYS.query);
    return freeAt[replica] - time + AFTER_CUSTOMER;
  });
}

/** The mean under Poisson load that lasts. */
export function steadyTime(rate: number, customers: number): Seconds {
  const level = [0, STEADY_REQUESTS / rate / 60].map((minute) => [minute, rate] as const);
  return mean(simulatedTimes(arrivals(level, 1), () => customers));
}

/** The fewest `customer` replicas that meet the SLA at a rate that lasts. */
export function fewestCustomers(rate: number): number {
  let customers = Math.floor(rate * QUERY_TIME) + 1;
  while (steadyTime(rate, customers) > HOTROD.sla) customers++;
  return customers;
}
