import type { Seconds } from '../../api/duration.js';
import type { Status } from '../../api/status.js';
import type { Allocation } from '../../kube/allocation.js';
import { changesOf } from '../3-act/act.js';
import type { Findings } from '../findings.js';
import { phaseOf } from '../queue.js';
import { conditionsOf, verdictsOf, type Verdicts } from './conditions.js';
import { changeEvent, TroubleLog } from './events.js';
import type { Outbox } from './outbox.js';
import { figuresOf } from './status.js';
import { changeBetween } from './status-change.js';

/** After each minor change the next must wait twice as long, so a noisy rate cannot keep the API server busy. */
const MINOR_GAP = { first: 1, longest: 600 };
/** An unchanged status is rewritten after this long, plus up to a third again. */
const REFRESH: Seconds = 900;
/** The cache shows a write well within this time. If it shows something else, the status was lost or overwritten. */
const ECHO: Seconds = 60;

/** Tells the cluster about one resource: its status when that is due, and its Events. */
export class Reporter {
  readonly #outbox: Outbox;
  readonly #troubles = new TroubleLog();
  #written: { status: Status; at: Seconds };
  #lastScaleTime: string | undefined;
  #minorGap: Seconds = MINOR_GAP.first;

  constructor(outbox: Outbox, stored: Status, now: Seconds) {
    this.#outbox = outbox;
    this.#lastScaleTime = stored.lastScaleTime;
    this.#written = { status: stored, at: now };
  }

  /** The last status that was due. Its counts and its conditions' reasons are the newest, since those are due at once. */
  get status(): Status {
    return this.#written.status;
  }

  /** Gives the newest status, whether or not it is due. */
  report(findings: Findings, now: Seconds): Status {
    const { allocation, action, targets, decision } = findings;
    for (const change of action.done) this.#outbox.event(allocation, changeEvent(change, true));
    if (allocation.spec.mode === 'Recommend') {
      for (const change of changesOf(targets, decision)) {
        const last = this.status.tiers?.find(({ name }) => name === change.tier)?.desiredReplicas;
        if (change.to !== last) this.#outbox.event(allocation, changeEvent(change, false));
      }
    }
    const figures = figuresOf(findings, { lastScaleTime: this.#lastScaleTime }, now);
    this.#lastScaleTime = figures.lastScaleTime;
    return this.publish(allocation, verdictsOf(findings), now, figures);
  }

  /** With no figures, the last ones stay, and with them what has been learned. */
  publish(allocation: Allocation, verdicts: Verdicts, now: Seconds, figures: Status = this.status): Status {
    const before = this.status.conditions ?? [];
    const conditions = conditionsOf(verdicts, before, allocation.generation, now);
    const status = Object.assign({}, figures, { observedGeneration: allocation.generation, conditions });
    this.#shareWith(allocation.status);
    if (this.#isDue(allocation, status, now)) {
      this.#written = { status, at: now };
      this.#outbox.status(allocation, status);
    }
    for (const event of this.#troubles.eventsFor(before, conditions, now)) this.#outbox.event(allocation, event);
    return status;
  }

  /** Once the cache shows what was written, one copy serves for both. */
  #shareWith(cached: Status): void {
    const { status } = this.#written;
    if (cached === status || cached.lastDecisionTime !== status.lastDecisionTime) return;
    if (changeBetween(status, cached) === 'none') this.#written.status = cached;
  }

  #isDue(allocation: Allocation, status: Status, now: Seconds): boolean {
    const age = Math.abs(now - this.#written.at);
    const change = changeBetween(this.status, status);
    if (change === 'major' || age > REFRESH * (1 + phaseOf(allocation.key) / 3)) {
      this.#minorGap = MINOR_GAP.first;
      return true;
    }
    if (change === 'minor' && age >= this.#minorGap) {
      this.#minorGap = Math.min(
        MINOR_GAP.longest,
        2 * Math.max(this.#minorGap, allocation.kind === 'valid' ? allocation.spec.scaling.interval : 0),
      );
      return true;
    }
    return age > ECHO && allocation.status !== this.status && changeBetween(allocation.status, status) === 'major';
  }
}
