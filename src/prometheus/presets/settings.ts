import type { Seconds } from '../../api/duration.js';
import type { Preset, Spec } from '../../api/spec.js';
import type { TargetRef, Tier } from '../../api/tier.js';

/** All that a preset is told about one tier. */
export interface Subject {
  namespace: string;
  targetRef: TargetRef;
  metricsName?: string;
  preset: Preset;
  window: Seconds;
  label?: string;
  metric?: string;
  matchLabels?: Record<string, string>;
  cpuUsage: boolean;
  observedResponseTime: boolean;
}

export const DEFAULT_SETTINGS = { window: 60, cpuUsage: true, observedResponseTime: true };

/** The tier's settings, laid over the resource's. Undefined if neither names a preset. */
export function subjectOf({ metrics }: Spec, tier: Tier, namespace: string): Subject | undefined {
  const { preset, ...settings } = { ...DEFAULT_SETTINGS, ...metrics, ...tier.metrics };
  return preset && { namespace, targetRef: tier.targetRef, metricsName: tier.metricsName, preset, ...settings };
}
