/** A simulated application that differs from the model, as a fluid. */
import type { Seconds } from '../../src/api/duration.js';
import { Pods } from './pods.js';
import { capacity, cpuPerCall, steady } from './steady.js';
import { visitsOf, type Clients, type Conditions, type ServiceTruth } from './truth.js';

export const STEP: Seconds = 5;
/** The CPU time of a request that the entry point answers by itself. */
export const CHEAP_DEMAND: Seconds = 0.0001;

/** What happened in one step. Rates are of user requests, retries included. */
export interface Moment {
  readonly arrived: number;
  readonly finished: number;
  readonly answered: number;
  readonly failed: number;
  readonly falseRate: number;
  readonly cheapRate: number;
  readonly scraped: boolean;
  /** As the clients saw it. */
  readonly time: Seconds;
  readonly cost: number;
  readonly services: readonly { readonly cpu: number; readonly time: Seconds }[];
}

export class World {
  readonly services: readonly ServiceTruth[];
  readonly pods: readonly Pods[];
  readonly visits: readonly number[];
  readonly conditions: Conditions;
  /** Oldest first. */
  readonly moments: Moment[] = [];
  readonly #clients: Clients;
  #backlog = 0;
  /** The service at which the backlog waits. */
  #limit = 0;
  /** What the clients have lately seen, and so act on. */
  #feltTime: Seconds = 0;
  #timedOut = 0;
  #quickTime: Seconds | undefined;

  constructor(services: readonly ServiceTruth[], replicas: readonly number[], clients: Clients, rate: number) {
    this.services = services.map((truth) => ({ ...truth }));
    this.pods = this.services.map((truth, index) => new Pods(truth, replicas[index]!));
    this.visits = visitsOf(services);
    this.conditions = {
      rate,
      networkDelay: 0,
      failingShare: 0,
      falseRate: 0,
      cheapRate: 0,
      metricsDown: false,
      scrapesFail: false,
    };
    this.#clients = clients;
  }

  get now(): Seconds {
    return this.moments.length * STEP;
  }

  step(): void {
    const { visits } = this;
    const { networkDelay, falseRate, cheapRate, scrapesFail } = this.conditions;
    const services = this.services.map((truth, index) => onPods(truth, this.pods[index]!, this.now));
    const failingShare = this.#failingShare();
    const { timeout } = this.#clients;
    const ready = this.pods.map((pods) => pods.ready);
    const arrived = this.#arrivals();

    let finished = arrived + this.#backlog / STEP;
    let state = steady(services, ready, finished, failingShare);
    if (state.overloaded) {
      ({ flow: finished, limit: this.#limit } = capacity(services, ready, finished, failingShare));
      state = steady(services, ready, finished, failingShare);
    }
    const waiting = this.#backlog;
    // Queues are bounded, and turn away what would wait much longer than the time-out.
    const offered = Math.max(0, waiting + (arrived - finished) * STEP);
    this.#backlog = Math.min(offered, 1.2 * timeout * finished);
    const stuck = finished > 0 ? (waiting + this.#backlog) / 2 / finished : arrived > 0 ? timeout : 0;
    const time = state.times[0]! + stuck + networkDelay;
    const late = Math.min(Math.max((time / timeout - 0.7) / 0.4, 0), 1);
    const refused = (offered - this.#backlog) / STEP;
    const answered = finished * (1 - late);
    this.#timedOut = arrived > 0 ? Math.min(1, (finished * late + refused) / (finished + refused)) : 0;
    this.#quickTime ??= this.#feltTime = time;
    this.#feltTime += (Math.min(time, timeout) - this.#feltTime) / 3;

    const behind = new Set<number>();
    for (let at = services[this.#limit]!.caller; at !== undefined; at = services[at]!.caller) behind.add(at);
    this.moments.push({
      arrived,
      finished,
      answered,
      failed: finished - answered * (1 - failingShare),
      falseRate,
      cheapRate,
      scraped: !scrapesFail,
      time: Math.min(time, timeout),
      cost: this.pods.reduce((sum, pods, index) => sum + pods.replicas * services[index]!.cost, 0),
      services: services.map((truth, index) => {
        const pods = this.pods[index]!;
        const seesBacklog = behind.has(index) || (index === this.#limit && !truth.hidesQueue);
        const work =
          finished * visits[index]! * cpuPerCall(truth, failingShare) + (index === 0 ? cheapRate * CHEAP_DEMAND : 0);
        return {
          cpu: work + pods.ready * truth.idleCores + pods.starting * truth.startupCores,
          time: state.reported[index]! + (seesBacklog ? stuck / visits[index]! : 0),
        };
      }),
    });
    for (const pods of this.pods) pods.advance(this.now);
  }

  /** With the requests that meet a pod which has no connection. */
  #failingShare(): number {
    return this.services.reduce((share, { connections }, index) => {
      const { ready } = this.pods[index]!;
      return ready > connections ? 1 - (1 - share) * (connections / ready) ** this.visits[index]! : share;
    }, this.conditions.failingShare);
  }

  #arrivals(): number {
    const { thinkTime, retries } = this.#clients;
    const { rate } = this.conditions;
    const paced = thinkTime === undefined ? 1 : (thinkTime + (this.#quickTime ?? 0)) / (thinkTime + this.#feltTime);
    let tries = 1;
    for (let retry = 1; retry <= retries && thinkTime === undefined; retry++) tries += this.#timedOut ** retry;
    return rate * paced * tries;
  }
}

/** What its own pods make of a service: cold ones add to its mean demand, and too many to its wait. */
function onPods(truth: ServiceTruth, pods: Pods, now: Seconds): ServiceTruth {
  const { cold, contention, demand, wait } = truth;
  if (!cold && !contention) return truth;
  return {
    ...truth,
    demand: cold ? demand * (1 + (cold.factor - 1) * pods.coldShare(cold.fading, now)) : demand,
    wait: contention ? wait + contention.wait * Math.max(0, pods.ready - contention.above) : wait,
  };
}
