/** Replays one trace under tierscale and each of the baselines that it is compared with. */
import type { Seconds } from '../api/duration.js';
import type { Spec } from '../api/spec.js';
import { actual, type RecordedReplicas } from './policies/actual.js';
import { hpa } from './policies/hpa.js';
import { keda } from './policies/keda.js';
import { clairvoyant, paper } from './policies/optimum.js';
import type { Policy } from './policies/policy.js';
import { tierscale } from './policies/tierscale.js';
import { applicationFor, minutesIn, replay, STEP } from './replay.js';
import { Tally, warmUpMinutes, type Score } from './score.js';
import { checkTrace, type Trace } from './trace.js';
import { tuneHpa } from './tune/hpa.js';
import { tuneKeda } from './tune/keda.js';

export type PolicyName =
  'tierscale' | 'paper' | 'hpa-50' | 'hpa-70' | 'hpa-tuned' | 'clairvoyant' | 'keda-tuned' | 'actual';

/** A value for every minute from the trace's start, the warm-up included. */
export interface Series {
  /** Mean user requests a second. */
  readonly rate: number[];
  /** By tier, then by minute. */
  readonly replicas: number[][];
  /** 0 in a minute with no requests. */
  readonly responseTime: Seconds[];
  /** The rate that the policy had expected. A minute for which it had no forecast has no entry. */
  readonly forecast: (number | undefined)[];
}

export interface PolicyResult extends Score {
  readonly name: PolicyName;
  /** Whether `attainment` is at least the spec's. For a tuned policy, false means that no setting reaches it. */
  readonly reachedAttainment: boolean;
  /** An HPA's target utilisation, where 1 is full. */
  readonly hpaTarget?: number;
  /** KEDA's calls a second for one replica, by tier. */
  readonly thresholds?: readonly number[];
  readonly series: Series;
}

export interface Comparison {
  readonly minutes: number;
  /** The first minutes, which no score counts. */
  readonly warmUpMinutes: number;
  readonly policies: PolicyResult[];
}

/** Told the share of the work that is done, from 0 to 1, and the policy in hand. */
export type Progress = (share: number, policy: PolicyName) => void;

/** Roughly the share of the time that the baselines take, and of theirs that each search for settings takes. */
const BASELINES_SHARE = 0.85;
const TUNING_SHARE = 0.4;

type Settings = Pick<PolicyResult, 'hpaTarget' | 'thresholds'>;

/**
 * `recorded` has, by tier, the replicas that really ran. Throws SimulationError if the trace is unusable or a tier has
 * no serviceDemand.
 */
export function compare(
  spec: Spec,
  trace: Trace,
  onProgress?: Progress,
  recorded?: readonly RecordedReplicas[],
): Comparison {
  const baselines = runBaselines(spec, trace, (share, name) => onProgress?.(share * BASELINES_SHARE, name));
  const real = recorded ? [resultOf(spec, trace, 'actual', actual(recorded))] : [];
  onProgress?.(BASELINES_SHARE, 'tierscale');
  const policies = [resultOf(spec, trace, 'tierscale', tierscale(spec)), ...baselines, ...real];
  onProgress?.(1, 'tierscale');
  const minutes = minutesIn(trace);
  return { minutes, warmUpMinutes: warmUpMinutes(minutes), policies };
}

/** Tunes and replays the simulated autoscalers other than tierscale. */
export function runBaselines(spec: Spec, trace: Trace, onProgress?: Progress): PolicyResult[] {
  checkTrace(trace);
  const hpaTarget = tuneHpa(spec, trace, (share) => onProgress?.(share * TUNING_SHARE, 'hpa-tuned'));
  const thresholds = tuneKeda(spec, trace, (share) => onProgress?.((1 + share) * TUNING_SHARE, 'keda-tuned'));
  const entrants: [PolicyName, Policy, Settings?][] = [
    ['paper', paper(spec)],
    ['hpa-50', hpa(spec, 0.5), { hpaTarget: 0.5 }],
    ['hpa-70', hpa(spec, 0.7), { hpaTarget: 0.7 }],
    ['hpa-tuned', hpa(spec, hpaTarget), { hpaTarget }],
    ['clairvoyant', clairvoyant(spec, STEP)],
    ['keda-tuned', keda(spec, thresholds), { thresholds }],
  ];
  return entrants.map(([name, policy, settings], index) => {
    onProgress?.(2 * TUNING_SHARE + ((1 - 2 * TUNING_SHARE) * index) / entrants.length, name);
    return resultOf(spec, trace, name, policy, settings);
  });
}

function resultOf(spec: Spec, trace: Trace, name: PolicyName, policy: Policy, settings?: Settings): PolicyResult {
  const { score, series } = run(spec, trace, policy);
  return { name, ...score, reachedAttainment: score.attainment >= spec.sla.attainment, ...settings, series };
}

/** Replays the trace under one policy. */
export function run(spec: Spec, trace: Trace, policy: Policy): { score: Score; series: Series } {
  const tally = new Tally(spec.sla.responseTime, minutesIn(trace));
  const series: Series = { rate: [], replicas: spec.tiers.map(() => []), responseTime: [], forecast: [] };
  for (const minute of replay(applicationFor(spec, trace), policy, trace)) {
    tally.add(minute);
    if (policy.forecast) series.forecast[Math.floor(policy.forecast.at / 60)] = policy.forecast.rate;
    series.rate.push(minute.rate);
    series.responseTime.push(minute.responseTime);
    minute.replicas.forEach((count, index) => series.replicas[index]!.push(count));
  }
  return { score: tally.score, series };
}
