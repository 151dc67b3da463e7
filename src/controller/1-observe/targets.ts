/** What is known of each tier's workload: its replicas, their size, and who else scales it. */
import { burstsFromTemplate, type Spec } from '../../api/spec.js';
import type { Status } from '../../api/status.js';
import { targetName, type Tier } from '../../api/tier.js';
import type { PodSize } from '../../kube/pod-template.js';
import type { TargetFault, Workload, WorkloadReading } from '../../kube/workload.js';
import { coresOf } from '../../solver/chain.js';

/** The figures of one replica that come from the pod template. */
export interface TemplateFigures {
  cores?: number;
  burstCores?: number;
  cost?: number;
}

export interface Target {
  tier: Tier;
  /** Undefined just when there is a fault. */
  workload: Workload | undefined;
  fault: { reason: TargetFault['reason'] | 'PodResourcesMissing'; message: string } | undefined;
  fromTemplate: TemplateFigures;
}

/** While a template cannot be read, its figures are those that the status last gave. */
export function targetOf(spec: Spec, tier: Tier, reading: WorkloadReading, status: Status): Target {
  const unusable = (fault: Target['fault']): Target => {
    const { cores, burstCores, cost }: TemplateFigures =
      (spec.podResources && status.tiers?.find(({ name }) => name === tier.name)) ?? {};
    return { tier, workload: undefined, fault, fromTemplate: { cores, burstCores, cost } };
  };
  if (reading.kind === 'fault') return unusable(reading);
  const figures = templateFigures(spec, tier, reading.pod);
  if (typeof figures !== 'string') return { tier, workload: reading, fault: undefined, fromTemplate: figures };
  const message = `${targetName(tier.targetRef)} ${figures}`;
  return unusable({ reason: 'PodResourcesMissing', message });
}

/** The figures, or what the template lacks. A figure in the tier's spec wins. */
function templateFigures(spec: Spec, tier: Tier, pod: PodSize | undefined): TemplateFigures | string {
  const { podResources } = spec;
  if (!podResources) return {};
  const { cores, pricePerCore, pricePerGiB } = podResources;
  const figures: TemplateFigures = {};
  if (tier.cores === undefined) {
    figures.cores = cores === 'Limits' ? (pod?.limitCores ?? pod?.partialLimitCores) : pod?.requestedCores;
    if (!figures.cores) return `has no CPU ${cores.toLowerCase()} in its pod template; set them, or the tier's cores`;
  }
  if (pod && tier.burstCores === undefined && burstsFromTemplate(spec)) {
    figures.burstCores = pod.limitCores ?? Math.max(1, pod.requestedCores ?? 0);
  }
  if (tier.cost === undefined && (pricePerCore ?? pricePerGiB) !== undefined) {
    const cost = (pod?.requestedCores ?? 0) * (pricePerCore ?? 0) + (pod?.requestedGiB ?? 0) * (pricePerGiB ?? 0);
    if (cost === 0) return "requests nothing that has a price; set its requests, or the tier's cost";
    figures.cost = Number(cost.toPrecision(6));
  }
  return figures;
}

/** `burstCores` is undefined unless it is above `cores`. Where the two conflict, the one in the spec wins. */
export function replicaSize({ tier, fromTemplate }: Target): { cores: number; burstCores?: number; cost: number } {
  const cores = Math.min(tier.cores ?? fromTemplate.cores ?? coresOf(tier), tier.burstCores ?? Infinity);
  const burstCores = tier.burstCores ?? fromTemplate.burstCores ?? cores;
  return { cores, ...(burstCores > cores && { burstCores }), cost: tier.cost ?? fromTemplate.cost ?? 1 };
}
