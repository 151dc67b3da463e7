/** Notices what one look at a workload cannot show: counts that keep being reset, and pods that never become ready. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import { targetName } from '../../api/tier.js';
import type { Target } from './targets.js';

const RESETS_TO_REPORT = 3;
const RESET_WINDOW: Seconds = 15 * 60;
/** In pod start-up times. */
const READINESS_PATIENCE = 5;
const LEAST_PATIENCE: Seconds = 5;

export interface TargetRecord {
  /** The count that tierscale left; undefined if it is not in charge, or cannot be sure. */
  readonly expected: number | undefined;
  /** When someone else last changed the count, oldest first. */
  readonly resets: readonly Seconds[];
  readonly resetBy: string | undefined;
  /** Since when pods have been missing and no more have become ready. */
  readonly stuck: { readonly since: Seconds; readonly ready: number } | undefined;
}

const BLANK: TargetRecord = { expected: undefined, resets: [], resetBy: undefined, stuck: undefined };

/** `left` is the count that this reconcile leaves behind. */
export function recordTarget(
  before: TargetRecord | undefined,
  { workload }: Target,
  left: number | undefined,
  now: Seconds,
): TargetRecord {
  const record = before ?? BLANK;
  if (!workload) return { ...record, expected: undefined, stuck: undefined };
  const { replicas, readyReplicas: ready = replicas, replicasManager } = workload;
  const wasReset = record.expected !== undefined && record.expected !== replicas;
  const resets = [...record.resets, ...(wasReset ? [now] : [])].filter((time) => time > now - RESET_WINDOW);
  const since = record.stuck && ready <= record.stuck.ready ? record.stuck.since : now;
  return {
    expected: left,
    resets: resets.slice(-RESETS_TO_REPORT),
    resetBy: wasReset ? replicasManager : record.resetBy,
    stuck: ready < replicas ? { since, ready } : undefined,
  };
}

export interface Ailment {
  reason: 'ReplicasReverted' | 'PodsNotReady';
  message: string;
}

export function ailmentOf(
  record: TargetRecord,
  target: Target,
  startupTime: Seconds,
  now: Seconds,
): Ailment | undefined {
  const name = targetName(target.tier.targetRef);
  if (record.resets.length >= RESETS_TO_REPORT) {
    const who = record.resetBy ? `the field manager "${record.resetBy}"` : 'something';
    const message = `${who} keeps resetting the replicas of ${name}; remove spec.replicas from its manifest`;
    return { reason: 'ReplicasReverted', message };
  }
  const patience = Math.max(READINESS_PATIENCE * startupTime, LEAST_PATIENCE);
  if (!record.stuck || now - record.stuck.since < patience) return undefined;
  const pods = `${record.stuck.ready} of ${target.workload!.replicas} pods ready`;
  const message = `${name} has ${pods}, and has gained none in ${formatDuration(patience)}; look at its pods' events`;
  return { reason: 'PodsNotReady', message };
}
