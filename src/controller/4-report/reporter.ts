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

/** After each minor change the next must wait twice as long, so a restless rate cannot keep the API server busy. */
const MINOR_GAP = { first: 1, longest: 600 };
/** An unchanged status is rewritten after this long, plus up to a third again. */
const REFRESH: Seconds = 900;
/** The cache shows a write well within this time. If it shows something else, the status was lost or overwritten. */
const ECHO: Seconds = 60;

/** Tells the cluster about one resource: its status when that is due, and its Events. */
export class Reporter {
  readonly #outbox: Outbox;
  readonly #troubles = new TroubleLog();
  #status: Status;
  #written: { status: Status; at: Seconds };
  #minorGap: Seconds = MINOR_GAP.first;

  constructor(outbox: Outbox, stored: Status, now: Seconds) {
    this.#outbox = outbox;
    this.#status = stored;
    this.#written = { status: stored, at: now };
  }

  /** The newest status, whether or not it has been written. */
  get status(): Status {
    return this.#status;
  }

  report(findings: Findings, now: Seconds): void {
    const { allocation, action, targets, decision } = findings;
    for (const change of action.done) this.#outbox.event(allocation, changeEvent(change, true));
    if (allocation.spec.mode === 'Recommend') {
      for (const change of changesOf(targets, decision)) {
        const last = this.#status.tiers?.find(({ name }) => name === change.tier)?.desiredReplicas;
        if (change.to !== last) this.#outbox.event(allocation, changeEvent(change, false));
      }
    }
    this.publish(allocation, verdictsOf(findings), now, figuresOf(findings, this.#status, now));
  }

  /** With no figures, the last ones stay, and with them what has been learned. */
  publish(allocation: Allocation, verdicts: Verdicts, now: Seconds, figures: Status = this.#status): void {
    const before = this.#status.conditions ?? [];
    const conditions = conditionsOf(verdicts, before, allocation.generation, now);
    this.#status = { ...figures, observedGeneration: allocation.generation, conditions };
    if (this.#isDue(allocation, now)) {
      this.#written = { status: this.#status, at: now };
      this.#outbox.status(allocation, this.#status);
    }
    for (const event of this.#troubles.eventsFor(before, conditions, now)) this.#outbox.event(allocation, event);
  }

  #isDue(allocation: Allocation, now: Seconds): boolean {
    const age = Math.abs(now - this.#written.at);
    const change = changeBetween(this.#written.status, this.#status);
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
    return age > ECHO && changeBetween(allocation.status, this.#status) === 'major';
  }
}
