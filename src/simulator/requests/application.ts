/**
 * A request-by-request simulation of an application, which shares no code or formula with the solver or the fluid
 * simulator and so can judge them. Requests arrive as a Poisson stream. Each call goes to a random ready replica,
 * queues for a slot, and keeps it while it computes, waits and makes its own calls.
 */
import type { Seconds } from '../../api/duration.js';
import { Agenda } from './agenda.js';
import { exponential, seeded, type Random } from './random.js';
import { Replica } from './replica.js';
import { type RequestTier, type Script, scriptsOf } from './script.js';

export type { RequestTier };

/** A call to a tier, or with no replica, a user's request. */
class Call {
  phase: 'queueing' | 'computing' | 'holding' = 'queueing';
  isOver = false;
  /** Its next step, and the errands of the present one that it still waits for. */
  step = 0;
  pending = 0;
  /** Chains the awaited calls of one request, from the request, so that a time-out can end them all. */
  nextOfRequest: Call | undefined = undefined;
  readonly tier: number;
  readonly replica: Replica<Call> | undefined;
  /** Undefined if nobody waits for it. */
  readonly caller: Call | undefined;
  readonly request: Call | undefined;
  /** The calls of its errand that are to follow it. */
  readonly repeats: number;
  readonly arrivedAt: Seconds;

  constructor(
    tier: number,
    replica: Replica<Call> | undefined,
    caller: Call | undefined,
    repeats: number,
    now: Seconds,
  ) {
    this.tier = tier;
    this.replica = replica;
    this.caller = caller;
    this.request = replica ? caller?.request : this;
    this.repeats = repeats;
    this.arrivedAt = now;
  }
}

/** What a tier did during one `advance`. */
export interface TierTotals {
  /** The calls that ended, and their times with callees included. */
  calls: number;
  time: Seconds;
  /** Asked for by the calls that began to compute. */
  cpuTime: Seconds;
}

export class RequestLevelApplication {
  totals: TierTotals[] = [];
  readonly #random: Random;
  readonly #timeout: Seconds;
  /** The ends of calls' waits, and departures from replicas' CPUs. */
  readonly #events = new Agenda<Call | Replica<Call>>();
  readonly #replicas: Replica<Call>[][] = [];
  #tiers: readonly RequestTier[] = [];
  #scripts: { user: Script; tiers: Script[] } = { user: [], tiers: [] };
  #finished: Seconds[] = [];
  #now: Seconds = 0;
  /** The requests that may yet time out. */
  readonly #open = new Agenda<Call>();

  /** A request is abandoned after `timeout`, with all the calls that it waits for, and counts as taking that long. */
  constructor(seed: number, timeout: Seconds = 10) {
    this.#random = seeded(seed);
    this.#timeout = timeout;
  }

  /**
   * Lets time pass at a steady rate, and returns the response times of the requests that ended meanwhile. A replica
   * that is no longer ready finishes the calls that it has.
   */
  advance(duration: Seconds, rate: number, tiers: readonly RequestTier[]): Seconds[] {
    this.#tiers = tiers;
    this.#scripts = scriptsOf(tiers);
    this.#finished = [];
    this.totals = tiers.map(() => ({ calls: 0, time: 0, cpuTime: 0 }));
    const end = this.#now + duration;
    let arrival = rate > 0 ? this.#now + exponential(this.#random, 1 / rate) : Infinity;
    for (;;) {
      const event = this.#events.firstTime;
      while (this.#open.first?.isOver) this.#open.take();
      const expiry = this.#open.firstTime;
      this.#now = Math.min(arrival, event, expiry, end);
      if (this.#now === end) return this.#finished;
      if (this.#now === event) {
        const subject = this.#events.take();
        if (subject instanceof Replica) this.#depart(subject);
        else if (!subject.isOver) this.#proceed(subject);
      } else if (this.#now === expiry) {
        this.#abandon(this.#open.take());
      } else {
        const request = new Call(-1, undefined, undefined, 0, this.#now);
        if (this.#timeout < Infinity) this.#open.add(this.#now + this.#timeout, request);
        this.#proceed(request);
        arrival += exponential(this.#random, 1 / rate);
      }
    }
  }

  /** Starts the call's next steps, up to the first that it has to wait for. */
  #proceed(call: Call): void {
    const script = call.replica ? this.#scripts.tiers[call.tier]! : this.#scripts.user;
    while (call.pending === 0 && call.step < script.length) {
      for (const { tier, times, isAwaited } of script[call.step++]!) {
        const count = Math.floor(times + this.#random());
        if (count === 0) continue;
        if (isAwaited) call.pending++;
        this.#send(tier, isAwaited ? call : undefined, count - 1);
      }
    }
    if (call.pending === 0) this.#end(call);
  }

  #send(index: number, caller: Call | undefined, repeats: number): void {
    const { readyReplicas, burstCores, cores, concurrency } = this.#tiers[index]!;
    const replicas = (this.#replicas[index] ??= []);
    const pick = Math.floor(this.#random() * readyReplicas);
    const replica = (replicas[pick] ??= new Replica(burstCores ?? cores ?? 1, concurrency ?? Infinity));
    const call = new Call(index, replica, caller, repeats, this.#now);
    if (call.request) {
      call.nextOfRequest = call.request.nextOfRequest;
      call.request.nextOfRequest = call;
    }
    if (replica.takeSlot(call)) this.#compute(call);
  }

  #compute(call: Call): void {
    const demand = exponential(this.#random, this.#tiers[call.tier]!.serviceDemand);
    this.totals[call.tier]!.cpuTime += demand;
    call.phase = 'computing';
    call.replica!.startComputing(call, demand, this.#now);
    this.#scheduleDeparture(call.replica!);
  }

  #scheduleDeparture(replica: Replica<Call>): void {
    replica.departsAt = replica.nextDeparture();
    if (replica.departsAt < Infinity) this.#events.add(replica.departsAt, replica);
  }

  #depart(replica: Replica<Call>): void {
    if (replica.departsAt !== this.#now) return;
    const call = replica.finishComputing(this.#now);
    call.phase = 'holding';
    this.#scheduleDeparture(replica);
    const { waitTime } = this.#tiers[call.tier]!;
    if (!waitTime) return this.#proceed(call);
    this.#events.add(this.#now + waitTime * (0.5 + this.#random()), call);
  }

  #end(call: Call): void {
    const { replica, caller } = call;
    call.isOver = true;
    if (!replica) {
      this.#finished.push(this.#now - call.arrivedAt);
      return;
    }
    const totals = this.totals[call.tier]!;
    totals.calls++;
    totals.time += this.#now - call.arrivedAt;
    this.#releaseSlot(replica);
    if (call.repeats > 0) this.#send(call.tier, caller, call.repeats - 1);
    else if (caller && --caller.pending === 0) this.#proceed(caller);
  }

  #releaseSlot(replica: Replica<Call>): void {
    const next = replica.releaseSlot();
    if (next) this.#compute(next);
  }

  #abandon(request: Call): void {
    const unfinished: Call[] = [];
    for (let call = request.nextOfRequest; call; call = call.nextOfRequest) if (!call.isOver) unfinished.push(call);
    for (const call of [request, ...unfinished]) call.isOver = true;
    for (const { phase, replica } of unfinished) {
      if (phase === 'computing') {
        replica!.dropOne(this.#now);
        this.#scheduleDeparture(replica!);
      }
      if (phase !== 'queueing') this.#releaseSlot(replica!);
    }
    this.#finished.push(this.#timeout);
  }
}
