import type { Seconds } from '../api/duration.js';
import { targetName, type Tier } from '../api/tier.js';
import { sameIntent, type ValidAllocation } from '../kube/allocation.js';
import { freshMemory, type Memory } from '../policy/memory.js';
import type { Decision } from '../policy/decide.js';
import type { Observation } from '../policy/types.js';
import { Catalog } from '../prometheus/discovery/catalog.js';
import { failures, measure, type Measurement } from './1-observe/measure.js';
import { observationOf } from './1-observe/observation.js';
import type { WeeksReader } from './1-observe/past-weeks.js';
import { PatternWarmUp } from './1-observe/pattern-warm-up.js';
import { learnedIn } from './1-observe/restore-learned.js';
import { ailmentOf, recordTarget, type Ailment, type TargetRecord } from './1-observe/target-health.js';
import { targetOf, type Target } from './1-observe/targets.js';
import { WarmUp } from './1-observe/warm-up.js';
import { act, changesOf, type Action } from './3-act/act.js';
import { replicasAfter, type Findings } from './findings.js';
import { Packed } from './packed.js';
import type { Ports } from './ports.js';

/** A decision this old, as after the process was frozen, is not carried out. */
const SHELF_LIFE: Seconds = 60;

/** What a reconciler needs of its controller. */
export interface Owner {
  requeue: () => void;
  /** False once the term of leadership is over, or the resource has gone. */
  inCharge: () => boolean;
  weeksReader: WeeksReader;
}

/** Observes, decides and acts for one resource, and holds what must last from one time to the next. */
export class Reconciler {
  readonly #ports: Ports;
  readonly #owner: Owner;
  readonly #warmUp = new WarmUp();
  readonly #patternWarmUp: PatternWarmUp;
  readonly #catalog = new Catalog();
  readonly #memory: Packed<Memory>;
  #source: string | undefined;
  /** By workload. */
  #records = new Map<string, TargetRecord>();

  constructor(ports: Ports, allocation: ValidAllocation, owner: Owner) {
    this.#ports = ports;
    this.#owner = owner;
    this.#patternWarmUp = new PatternWarmUp(owner.weeksReader, owner.inCharge);
    this.#memory = new Packed(freshMemory(learnedIn(allocation.status)));
  }

  /** Undefined if the resource changed meanwhile, in which case nothing was scaled. */
  async reconcile(allocation: ValidAllocation): Promise<Findings | undefined> {
    const { cluster, clock } = this.#ports;
    const { spec, namespace } = allocation;
    const measurement = await this.#measure(allocation);
    const now = clock.now();
    const targets = await Promise.all(
      spec.tiers.map(async (tier) =>
        targetOf(spec, tier, await cluster.workload(namespace, tier.targetRef), allocation.status),
      ),
    );
    if (!sameIntent(allocation, cluster.allocation(allocation.key))) return undefined;

    const conflicts = this.#conflicts(allocation);
    const applied = spec.mode === 'Auto' && !allocation.paused && conflicts?.length === 0;
    const decision = await this.#decide(allocation, observationOf(measurement, targets, applied), now);

    const changes = applied ? changesOf(targets, decision) : [];
    const stillHolds = (): boolean => this.#owner.inCharge() && clock.now() - now < SHELF_LIFE;
    const action = await act(cluster, allocation, changes, stillHolds);
    if (!action) return undefined;
    const ailments = this.#watchTargets(targets, applied ? action : undefined, spec.scaling.podStartupTime, now);
    return { allocation, measurement, targets, conflicts, ailments, decision, action };
  }

  async #measure(allocation: ValidAllocation): Promise<Measurement> {
    const { spec, namespace, status } = allocation;
    const { findSource, cluster, clock } = this.#ports;
    // What one server said does not vouch for another's data.
    if ((this.#source ?? spec.source) !== spec.source) this.#memory.set(freshMemory(learnedIn(status)));
    this.#source = spec.source;
    const source = findSource(spec.source, namespace);
    const containersOf = async (tier: Tier): Promise<string[] | undefined> => {
      const reading = await cluster.workload(namespace, tier.targetRef);
      return reading.kind === 'workload' ? reading.containers : undefined;
    };
    const queries = await this.#catalog.queries(source, spec, namespace, clock.now(), containersOf);
    const measurement = await measure(source, spec, queries);
    this.#catalog.review(measurement.tiers.map((tier) => tier.arrivalRate));
    const answering = !failures(measurement)[0]?.essential;
    this.#warmUp.follow(allocation, queries);
    if (answering) this.#warmUp.fetch(source, clock.now(), this.#owner.requeue);
    this.#patternWarmUp.follow(spec, queries);
    // The last hours matter more, so they come first.
    if (answering && this.#warmUp.done) this.#patternWarmUp.fetch(source, clock.now());
    return measurement;
  }

  async #decide({ spec, forget }: ValidAllocation, observation: Observation, now: Seconds): Promise<Decision> {
    const past = { history: this.#warmUp.take(), weeks: this.#patternWarmUp.take() };
    const result = await this.#ports.decide(
      spec,
      Object.assign(observation, past, { forget }),
      this.#memory.get(),
      now,
    );
    this.#memory.set(result.memory);
    return result.decision;
  }

  #conflicts(allocation: ValidAllocation): string[] | undefined {
    const conflicts = [];
    for (const { targetRef } of allocation.spec.tiers) {
      const others = this.#ports.cluster.otherAutoscalers(allocation, targetRef);
      if (!others) return undefined;
      if (others.length > 0) conflicts.push(`${targetName(targetRef)} is scaled by ${others.join(' and ')}`);
    }
    return conflicts;
  }

  /** `action` is undefined when the counts are someone else's to set. */
  #watchTargets(targets: Target[], action: Action | undefined, startupTime: Seconds, now: Seconds): Ailment[] {
    const earlier = this.#records;
    this.#records = new Map();
    return targets.flatMap((target) => {
      const name = targetName(target.tier.targetRef);
      // A write that failed may still have landed.
      const sure = action?.failures.every(({ change }) => change?.tier !== target.tier.name);
      const record = recordTarget(earlier.get(name), target, sure ? replicasAfter(target, action!) : undefined, now);
      this.#records.set(name, record);
      return ailmentOf(record, target, startupTime, now) ?? [];
    });
  }
}
